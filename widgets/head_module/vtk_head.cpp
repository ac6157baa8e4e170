#include <vtkActor.h>
#include <vtkAutoInit.h>
#include <vtkCamera.h>
#include <vtkFloatArray.h>
#include <vtkFlyingEdges3D.h>
#include <vtkGlyph3D.h>
#include <vtkImageData.h>
#include <vtkLight.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkPolyDataMapper.h>
#include <vtkProperty.h>
#include <vtkRenderWindow.h>
#include <vtkRenderer.h>
#include <vtkSphereSource.h>
#include <vtkTexture.h>
#include <vtkUnsignedCharArray.h>

#include "widgets/drawing/head_scene.h"
#include "widgets/head_module/opengl_probe.h"

VTK_MODULE_INIT(vtkRenderingOpenGL2)

namespace evoke {
namespace {

/// The head's surface, from its distance field on a grid of this spacing.
vtkSmartPointer<vtkPolyData> headSurface(double spacing) {
    constexpr double reach = 1.55;
    const int count = static_cast<int>(2 * reach / spacing) + 1;
    const vtkNew<vtkImageData> field;
    field->SetDimensions(count, count, count);
    field->SetOrigin(-reach, -reach, -reach);
    field->SetSpacing(spacing, spacing, spacing);
    field->AllocateScalars(VTK_FLOAT, 1);
    auto* depths = static_cast<float*>(field->GetScalarPointer());
    for (int i = 0; i < count * count * count; ++i) {
        const Eigen::Array3i cell(i % count, i / count % count, i / count / count);
        depths[i] = -distanceToHead((cell.cast<double>() * spacing - reach).cast<float>());
    }
    const vtkNew<vtkFlyingEdges3D> surface;
    surface->SetInputData(field);
    surface->SetValue(0, 0);
    surface->ComputeNormalsOn();
    surface->ComputeScalarsOff();
    surface->Update();
    return surface->GetOutput();
}

class VtkHead final : public HeadRenderer {
public:
    VtkHead() {
        window_->SetOffScreenRendering(1);
        window_->SetMultiSamples(0);
        window_->SwapBuffersOff();
        window_->AddRenderer(renderer_);
        texture_->InterpolateOn();
        texture_->RepeatOff();
        texture_->EdgeClampOn();
        head_->SetMapper(headMapper_);
        head_->SetTexture(texture_);
        head_->ForceOpaqueOn();
        // Soft, so that a colour can still be read against the colour bar.
        head_->GetProperty()->SetAmbient(0.6);
        head_->GetProperty()->SetDiffuse(0.4);
        head_->GetProperty()->BackfaceCullingOn();
        renderer_->AddActor(head_);
        const vtkNew<vtkSphereSource> ball;
        ball->SetRadius(headElectrodeRadius);
        ball->SetPhiResolution(6);
        ball->SetThetaResolution(12);
        balls_->SetSourceConnection(ball->GetOutputPort());
        const vtkNew<vtkPolyDataMapper> mapper;
        mapper->SetInputConnection(balls_->GetOutputPort());
        electrodes_->SetMapper(mapper);
        electrodes_->GetProperty()->SetColor(0.26, 0.28, 0.32);
        electrodes_->GetProperty()->SetAmbient(0.5);
        electrodes_->GetProperty()->SetDiffuse(0.5);
        renderer_->AddActor(electrodes_);
        const vtkNew<vtkLight> lamp;
        lamp->SetLightTypeToCameraLight();
        lamp->SetPosition(-0.3, 0.4, 1);
        renderer_->AddLight(lamp);
        renderer_->GetActiveCamera()->ParallelProjectionOn();
    }

    [[nodiscard]] QImage render(const HeadScene& scene, int pixels) override {
        setSurface(scene.skin.width() > 512, scene.skinReach);
        setSkin(scene.skin);
        setElectrodes(scene.electrodes);
        renderer_->SetBackground(scene.paper.redF(), scene.paper.greenF(), scene.paper.blueF());
        // In tiles, because OpenGL limits a picture's size.
        const int tile = std::min(pixels, 2048);
        window_->SetSize(tile, tile);
        QImage image(pixels, pixels, QImage::Format_RGBX8888);
        for (int top = 0; top < image.height(); top += tile) {
            for (int left = 0; left < pixels; left += tile) {
                const double pixel = 2 * headReach / pixels;
                aim(scene.camera, (left + tile / 2.0) * pixel - headReach, headReach - (top + tile / 2.0) * pixel,
                    tile * pixel / 2);
                window_->Render();
                window_->GetRGBACharPixelData(0, 0, tile - 1, tile - 1, 0, read_);
                for (int row = 0; row < std::min(tile, pixels - top); ++row)
                    std::copy_n(read_->GetPointer(4 * (tile - 1 - row) * tile), 4 * std::min(tile, pixels - left),
                                image.scanLine(top + row) + 4 * left);
            }
        }
        // OpenGL leaves the background's alpha at zero.
        const std::span bytes(image.bits(), image.sizeInBytes());
        for (std::size_t i = 3; i < bytes.size(); i += 4) bytes[i] = 255;
        return image.convertToFormat(QImage::Format_RGB32);
    }

private:
    void aim(const HeadCamera& view, double across, double up, double reach) {
        const Position target = view.centre + across * view.right + up * view.up;
        const Position eye = target + 4 * view.eye;
        vtkCamera* camera = renderer_->GetActiveCamera();
        camera->SetFocalPoint(target.data());
        camera->SetPosition(eye.data());
        camera->SetViewUp(view.up.data());
        camera->SetParallelScale(reach);
        camera->SetClippingRange(2, 6);
    }

    void setSurface(bool fine, double skinReach) {
        auto& [surface, reach] = surfaces_[fine ? 1 : 0];
        if (!surface) surface = headSurface(fine ? 0.025 : 0.075);
        headMapper_->SetInputData(surface);
        if (std::exchange(reach, skinReach) == skinReach) return;
        const vtkNew<vtkFloatArray> places;
        places->SetName("skin");
        places->SetNumberOfComponents(2);
        for (vtkIdType i = 0; i < surface->GetNumberOfPoints(); ++i) {
            const Eigen::Vector2d flat = onFlatMap(Position(surface->GetPoint(i))) / (2 * reach);
            places->InsertNextTuple2(0.5 + flat.x(), 0.5 - flat.y());
        }
        surface->GetPointData()->SetTCoords(places);
    }

    void setSkin(const QImage& skin) {
        if (std::exchange(skin_, skin) == skin) return;
        const vtkNew<vtkImageData> image;
        image->SetDimensions(skin.width(), skin.height(), 1);
        image->AllocateScalars(VTK_UNSIGNED_CHAR, 3);
        for (int row = 0; row < skin.height(); ++row)
            std::copy_n(skin.constScanLine(row), 3 * skin.width(),
                        static_cast<uchar*>(image->GetScalarPointer(0, row, 0)));
        texture_->SetInputData(image);
    }

    void setElectrodes(const std::vector<Position>& places) {
        if (std::exchange(places_, places) == places) return;
        const vtkNew<vtkPoints> points;
        for (const Position& place : places) points->InsertNextPoint(place.data());
        const vtkNew<vtkPolyData> cap;
        cap->SetPoints(points);
        balls_->SetInputData(cap);
    }

    vtkNew<vtkRenderWindow> window_;
    vtkNew<vtkRenderer> renderer_;
    vtkNew<vtkActor> head_;
    vtkNew<vtkActor> electrodes_;
    vtkNew<vtkPolyDataMapper> headMapper_;
    vtkNew<vtkGlyph3D> balls_;
    vtkNew<vtkTexture> texture_;
    vtkNew<vtkUnsignedCharArray> read_;
    /// A coarse one for motion and a fine one, each with the reach of the skin that it is mapped to.
    std::array<std::pair<vtkSmartPointer<vtkPolyData>, double>, 2> surfaces_{};
    QImage skin_;
    std::vector<Position> places_;
};

} // namespace
} // namespace evoke

/// Null where the display has no OpenGL that VTK can use.
extern "C" Q_DECL_EXPORT evoke::HeadRenderer* makeHeadRenderer() {
    return evoke::displayHasOpenGl() ? new evoke::VtkHead : nullptr;
}
