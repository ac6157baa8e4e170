#pragma once

#include <Eigen/Core>
#include <QtWidgets>
#include <random>
#include <span>
