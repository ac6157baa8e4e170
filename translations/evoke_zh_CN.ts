<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="zh_CN">
<context>
    <name>Text</name>
    <message>
        <source>passed</source>
        <translation>通过</translation>
    </message>
    <message>
        <source>failed</source>
        <translation>未通过</translation>
    </message>
    <message>
        <source>Passes the checks</source>
        <translation>通过检验</translation>
    </message>
    <message>
        <source>Electrodes unreliable</source>
        <translation>电极不可靠</translation>
    </message>
    <message>
        <source>Unreliable</source>
        <translation>不可靠</translation>
    </message>
    <message>
        <source>about %1 left</source>
        <translation>约剩 %1</translation>
    </message>
    <message>
        <source>Model</source>
        <translation>模型</translation>
    </message>
    <message>
        <source>Test person&apos;s data</source>
        <translation>测试被试的数据</translation>
    </message>
    <message>
        <source>(chance)</source>
        <translation>（随机水平）</translation>
    </message>
    <message>
        <source>Subject</source>
        <translation>被试</translation>
    </message>
    <message>
        <source>Shots</source>
        <translation>校准样本数</translation>
    </message>
    <message>
        <source>Window (s)</source>
        <translation>时间窗 (s)</translation>
    </message>
    <message>
        <source>95% interval</source>
        <translation>95% 区间</translation>
    </message>
    <message>
        <source>p (permutation)</source>
        <translation>p（置换）</translation>
    </message>
    <message>
        <source>Rounds</source>
        <translation>轮数</translation>
    </message>
    <message>
        <source>Selection accuracy</source>
        <translation>选择准确率</translation>
    </message>
    <message>
        <source>Parameters in training</source>
        <translation>训练参数量</translation>
    </message>
    <message>
        <source>Parameters in use</source>
        <translation>推理参数量</translation>
    </message>
    <message>
        <source>One trial (ms)</source>
        <translation>单试次 (ms)</translation>
    </message>
    <message>
        <source>Adaptation (s)</source>
        <translation>适应 (s)</translation>
    </message>
    <message>
        <source>One task (s)</source>
        <translation>单任务 (s)</translation>
    </message>
    <message>
        <source>Class</source>
        <translation>类别</translation>
    </message>
    <message>
        <source>Found</source>
        <translation>找到</translation>
    </message>
    <message>
        <source>Kept</source>
        <translation>保留</translation>
    </message>
    <message>
        <source>Dropped</source>
        <translation>剔除</translation>
    </message>
    <message>
        <source>Reasons</source>
        <translation>原因</translation>
    </message>
    <message>
        <source>Accuracy</source>
        <translation>准确率</translation>
    </message>
    <message>
        <source>Balanced accuracy</source>
        <translation>平衡准确率</translation>
    </message>
    <message>
        <source>Macro-F1</source>
        <translation>宏平均 F1</translation>
    </message>
    <message>
        <source>ITR (bits/min)</source>
        <translation>ITR（比特/分）</translation>
    </message>
    <message>
        <source>, %1-shot</source>
        <translation>，%1 样本</translation>
    </message>
    <message>
        <source> (incomplete: %1 of %2)</source>
        <translation>（未完成：%1/%2）</translation>
    </message>
    <message>
        <source>Scores</source>
        <translation>得分</translation>
    </message>
    <message>
        <source>Each person</source>
        <translation>各被试</translation>
    </message>
    <message>
        <source>Comparisons</source>
        <translation>比较</translation>
    </message>
    <message>
        <source>Speller selections</source>
        <translation>拼写选择</translation>
    </message>
    <message>
        <source>Size and speed</source>
        <translation>规模与速度</translation>
    </message>
    <message>
        <source>Trials</source>
        <translation>试次</translation>
    </message>
    <message>
        <source>Eigen-CAM ignores the class: it shows where a layer is most active, not what decides.</source>
        <translation>Eigen-CAM 不考虑类别：它显示的是某层最活跃之处，而非决策依据。</translation>
    </message>
    <message>
        <source>No layer of this network keeps the electrodes apart, so they are ranked by occlusion.</source>
        <translation>该网络没有保留电极维度的层，因此电极按遮挡法排序。</translation>
    </message>
    <message>
        <source>A class has no trial that is right with this confidence, so its other trials are shown.</source>
        <translation>某类别没有达到该置信度的正确试次，因此显示其余试次。</translation>
    </message>
    <message>
        <source>Training</source>
        <translation>训练</translation>
    </message>
    <message>
        <source>Validation</source>
        <translation>验证</translation>
    </message>
    <message>
        <source>Test</source>
        <translation>测试</translation>
    </message>
    <message>
        <source>Calibration</source>
        <translation>校准</translation>
    </message>
    <message>
        <source>%1 (simulated data)</source>
        <translation>%1（模拟数据）</translation>
    </message>
    <message>
        <source>An image of %1 by %2 pixels is too large. Lower the resolution or the size.</source>
        <translation>%1 × %2 像素的图像过大。请降低分辨率或尺寸。</translation>
    </message>
    <message>
        <source>%1: a figure&apos;s name must end in .pdf, .svg, .png, .tif or .csv.</source>
        <translation>%1：图的文件名须以 .pdf、.svg、.png、.tif 或 .csv 结尾。</translation>
    </message>
    <message>
        <source>Time (s)</source>
        <translation>时间 (s)</translation>
    </message>
    <message>
        <source>RMS (µV)</source>
        <translation>均方根 (µV)</translation>
    </message>
    <message>
        <source>Class averages at %1, and the scalp at %2</source>
        <translation>%1 处的类别平均，及 %2 时的头皮分布</translation>
    </message>
    <message>
        <source>Bands are 95% confidence intervals over people.</source>
        <translation>色带为被试间的 95% 置信区间。</translation>
    </message>
    <message>
        <source>Bands are 95% confidence intervals over trials.</source>
        <translation>色带为试次间的 95% 置信区间。</translation>
    </message>
    <message>
        <source>Amplitude (µV)</source>
        <translation>幅值 (µV)</translation>
    </message>
    <message>
        <source>Difference</source>
        <translation>差异波</translation>
    </message>
    <message>
        <source>The scalp at %1</source>
        <translation>%1 时的头皮分布</translation>
    </message>
    <message>
        <source>The scalp over time</source>
        <translation>头皮分布随时间的变化</translation>
    </message>
    <message>
        <source>No trial of this choice was explained. Lower the confidence, or choose everyone.</source>
        <translation>所选范围内没有已解释的试次。请降低置信度，或选择全部被试。</translation>
    </message>
    <message>
        <source>Importance</source>
        <translation>重要性</translation>
    </message>
    <message>
        <source>&apos;%1&apos; does not use mirror trials.</source>
        <translation>“%1”不使用镜像试次。</translation>
    </message>
    <message>
        <source>Right</source>
        <translation>正确</translation>
    </message>
    <message>
        <source>Wrong</source>
        <translation>错误</translation>
    </message>
    <message>
        <source>Not tested</source>
        <translation>未测试</translation>
    </message>
    <message>
        <source>%1, training</source>
        <translation>%1，训练</translation>
    </message>
    <message>
        <source>%1, mirrored</source>
        <translation>%1，镜像</translation>
    </message>
    <message>
        <source>Component %1</source>
        <translation>主成分 %1</translation>
    </message>
    <message>
        <source>Raw epochs</source>
        <translation>原始分段</translation>
    </message>
    <message>
        <source>%1 of the features in fold %2</source>
        <translation>第 %2 折特征的 %1</translation>
    </message>
    <message>
        <source>Recording</source>
        <translation>连续记录</translation>
    </message>
    <message>
        <source>Epochs</source>
        <translation>分段</translation>
    </message>
    <message>
        <source>Class averages</source>
        <translation>类别平均</translation>
    </message>
    <message>
        <source>ERP image</source>
        <translation>ERP 图像</translation>
    </message>
    <message>
        <source>Spectra</source>
        <translation>频谱</translation>
    </message>
    <message>
        <source>Time-frequency</source>
        <translation>时频</translation>
    </message>
    <message>
        <source>Topography</source>
        <translation>地形图</translation>
    </message>
    <message>
        <source>Topography series</source>
        <translation>地形图序列</translation>
    </message>
    <message>
        <source>3-D head</source>
        <translation>三维头部</translation>
    </message>
    <message>
        <source>ROC curves</source>
        <translation>ROC 曲线</translation>
    </message>
    <message>
        <source>Confusion</source>
        <translation>混淆矩阵</translation>
    </message>
    <message>
        <source>Salient moments</source>
        <translation>显著时刻</translation>
    </message>
    <message>
        <source>t-SNE</source>
        <translation>t-SNE</translation>
    </message>
    <message>
        <source>PCA</source>
        <translation>PCA</translation>
    </message>
    <message>
        <source>%1, subject %2</source>
        <translation>%1，被试 %2</translation>
    </message>
    <message>
        <source>Chance</source>
        <translation>随机水平</translation>
    </message>
    <message>
        <source>Calibration trials of each class</source>
        <translation>每类的校准试次数</translation>
    </message>
    <message>
        <source>%1 (incomplete)</source>
        <translation>%1（未完成）</translation>
    </message>
    <message>
        <source>Mean and 95% interval</source>
        <translation>均值及 95% 区间</translation>
    </message>
    <message>
        <source>One person</source>
        <translation>单个被试</translation>
    </message>
    <message>
        <source>%1 of each person and model</source>
        <translation>各被试、各模型的%1</translation>
    </message>
    <message>
        <source>%1 (above) and selection accuracy (below) of each person and model</source>
        <translation>各被试、各模型的%1（上）与选择准确率（下）</translation>
    </message>
    <message>
        <source>%1 against the rest</source>
        <translation>%1 对其余类别</translation>
    </message>
    <message>
        <source>False positive rate</source>
        <translation>假阳性率</translation>
    </message>
    <message>
        <source>True positive rate</source>
        <translation>真阳性率</translation>
    </message>
    <message>
        <source>Each curve is the mean of the people&apos;s own curves.</source>
        <translation>每条曲线是各被试曲线的平均。</translation>
    </message>
    <message>
        <source>This person has not been tested yet.</source>
        <translation>该被试尚未测试。</translation>
    </message>
    <message>
        <source>Share of the true class</source>
        <translation>占真实类别的比例</translation>
    </message>
    <message>
        <source>Predicted class</source>
        <translation>预测类别</translation>
    </message>
    <message>
        <source>True class</source>
        <translation>真实类别</translation>
    </message>
    <message>
        <source>Confusion matrix of %1</source>
        <translation>%1 的混淆矩阵</translation>
    </message>
    <message>
        <source>This run has one shot count and one window, and is no speller. Run the study with several shots or windows.</source>
        <translation>本次运行只有一种样本数和一个时间窗，也不是拼写器。请用多个样本数或时间窗运行该研究。</translation>
    </message>
    <message>
        <source>Mean scores over people</source>
        <translation>各被试的平均得分</translation>
    </message>
    <message>
        <source>Training loss</source>
        <translation>训练损失</translation>
    </message>
    <message>
        <source>Validation loss</source>
        <translation>验证损失</translation>
    </message>
    <message>
        <source>Validation AUC</source>
        <translation>验证 AUC</translation>
    </message>
    <message>
        <source>Epoch</source>
        <translation>训练轮次</translation>
    </message>
    <message>
        <source>Fold %1</source>
        <translation>第 %1 折</translation>
    </message>
    <message>
        <source>&apos;%1&apos; is not trained in epochs, so it has no curves. Choose a network.</source>
        <translation>“%1”不按轮次训练，因此没有曲线。请选择一个网络。</translation>
    </message>
    <message>
        <source>Training of %1</source>
        <translation>%1 的训练过程</translation>
    </message>
    <message>
        <source>Each fold keeps the weights of its best validation AUC. Test trials play no part in these curves.</source>
        <translation>每折保留验证 AUC 最高时的权重。测试试次不参与这些曲线。</translation>
    </message>
    <message>
        <source> (95%: %1 to %2)</source>
        <translation>（95%：%1 至 %2）</translation>
    </message>
    <message>
        <source>%1: most salient at %2, at %3.</source>
        <translation>%1：最显著时刻为 %2，位于 %3。</translation>
    </message>
    <message>
        <source>A prior salient moment (%1).</source>
        <translation>属于先验显著时刻（%1）。</translation>
    </message>
    <message>
        <source>Frequency (Hz)</source>
        <translation>频率 (Hz)</translation>
    </message>
    <message>
        <source>Integrated gradients</source>
        <translation>积分梯度</translation>
    </message>
    <message>
        <source>Occlusion</source>
        <translation>遮挡法</translation>
    </message>
    <message>
        <source>Haufe patterns</source>
        <translation>Haufe 模式</translation>
    </message>
    <message>
        <source>, %1 layer</source>
        <translation>，%1 层</translation>
    </message>
    <message>
        <source>%1 of %2%3</source>
        <translation>%2 的 %1%3</translation>
    </message>
    <message>
        <source>Trial</source>
        <translation>试次</translation>
    </message>
    <message>
        <source>Most salient moment</source>
        <translation>最显著时刻</translation>
    </message>
    <message>
        <source>Signal, %1</source>
        <translation>信号，%1</translation>
    </message>
    <message>
        <source>The checks are those of the whole group&apos;s map.</source>
        <translation>这些检验针对的是全体被试的图。</translation>
    </message>
    <message>
        <source>No electrode positions</source>
        <translation>没有电极位置</translation>
    </message>
    <message>
        <source>Not on the map, for want of a position: %1.</source>
        <translation>因缺少位置而未绘出：%1。</translation>
    </message>
    <message>
        <source>%1 electrodes are too few to map the scalp, so each shows only its own value.</source>
        <translation>%1 个电极不足以绘制头皮分布，因此只显示各电极自身的值。</translation>
    </message>
    <message>
        <source>There are no epochs yet. Open a study, or assign events to classes on the Study page.</source>
        <translation>还没有分段。请打开一项研究，或在“研究”页把事件分配给类别。</translation>
    </message>
    <message>
        <source>There are no results yet. Choose Compare models to start a run, or open a run folder.</source>
        <translation>还没有结果。请选择“比较模型”开始运行，或打开一个运行文件夹。</translation>
    </message>
    <message>
        <source>There are no results for this window.</source>
        <translation>该时间窗没有结果。</translation>
    </message>
    <message>
        <source>Single trials at %1</source>
        <translation>%1 处的单试次</translation>
    </message>
    <message>
        <source>Power spectra at %1</source>
        <translation>%1 处的功率谱</translation>
    </message>
    <message>
        <source>Power (dB re 1 µV²/Hz)</source>
        <translation>功率（dB，相对于 1 µV²/Hz）</translation>
    </message>
    <message>
        <source>Power change (ERD/ERS) at %1</source>
        <translation>%1 处的功率变化 (ERD/ERS)</translation>
    </message>
    <message>
        <source>Traces lie %1 µV apart.</source>
        <translation>波形间隔 %1 µV。</translation>
    </message>
    <message>
        <source>There is no recording to show. Open a study or a recording.</source>
        <translation>没有可显示的记录。请打开一项研究或一份记录。</translation>
    </message>
    <message>
        <source>Marked as bad</source>
        <translation>已标为坏导</translation>
    </message>
    <message>
        <source>, session %1</source>
        <translation>，会话 %1</translation>
    </message>
    <message>
        <source>Subject %1%2, trial %3: %4</source>
        <translation>被试 %1%2，试次 %3：%4</translation>
    </message>
    <message>
        <source>As recorded (%1 µV apart)</source>
        <translation>原始记录（间隔 %1 µV）</translation>
    </message>
    <message>
        <source>Preprocessed (%1 µV apart)</source>
        <translation>预处理后（间隔 %1 µV）</translation>
    </message>
    <message>
        <source>Variables: %1.</source>
        <translation>变量：%1。</translation>
    </message>
    <message>
        <source>%1: &apos;%2&apos; is not a number.</source>
        <translation>%1：“%2”不是数字。</translation>
    </message>
    <message>
        <source>none</source>
        <translation>未使用</translation>
    </message>
    <message>
        <source>unlabelled</source>
        <translation>无标签</translation>
    </message>
    <message>
        <source>labelled</source>
        <translation>有标签</translation>
    </message>
    <message>
        <source>%1 to %2</source>
        <translation>%1 至 %2</translation>
    </message>
    <message>
        <source>There is no trial of this choice. Choose another person or class.</source>
        <translation>所选范围内没有试次。请选择其他被试或类别。</translation>
    </message>
    <message>
        <source>Welch power in decibels, averaged over people.</source>
        <translation>Welch 功率（分贝），在被试间取平均。</translation>
    </message>
    <message>
        <source>Each scalp sets a class against the mean of all, where its spectrum differs most.</source>
        <translation>每幅头皮图显示一个类别在其频谱差异最大的频率处相对于所有类别均值的差。</translation>
    </message>
    <message>
        <source>Morlet power (geometric mean over people) against the time before the event. Wavelets fade near the ends.</source>
        <translation>Morlet 功率（被试间几何平均），相对于事件发生前。小波在两端附近会衰减。</translation>
    </message>
    <message>
        <source>%1, at %2 Hz</source>
        <translation>%1，%2 Hz 处</translation>
    </message>
    <message>
        <source>Chance is %1. With one person, there is no test of whether that holds for others.</source>
        <translation>随机水平为 %1。只有一名被试，无法检验结论是否适用于他人。</translation>
    </message>
    <message>
        <source>That is above chance, %1, across the %2 people (%3).</source>
        <translation>在 %2 名被试中，该成绩高于随机水平 %1（%3）。</translation>
    </message>
    <message>
        <source>That is not reliably above chance, %1, across the %2 people (%3).</source>
        <translation>在 %2 名被试中，该成绩未可靠地高于随机水平 %1（%3）。</translation>
    </message>
    <message>
        <source>%1 (by %2, %3)</source>
        <translation>%1（领先 %2，%3）</translation>
    </message>
    <message>
        <source>It is reliably ahead of %1.</source>
        <translation>它可靠地优于 %1。</translation>
    </message>
    <message>
        <source>Its lead over %1 could be luck. That does not show that they are equal: %2 people may be too few to tell.</source>
        <translation>它对 %1 的领先可能出于偶然。这并不说明两者相同：%2 名被试可能不足以分辨。</translation>
    </message>
    <message>
        <source>Its lead over %1 was not tested.</source>
        <translation>它对 %1 的领先未经检验。</translation>
    </message>
    <message>
        <source>%1 saw nothing of the test person.</source>
        <translation>%1 未接触测试被试的任何数据。</translation>
    </message>
    <message>
        <source>%1 saw the test person&apos;s trials, without their labels.</source>
        <translation>%1 接触了测试被试的试次，但不含标签。</translation>
    </message>
    <message>
        <source>%1 learnt from labelled trials of the test person.</source>
        <translation>%1 学习了测试被试的有标签试次。</translation>
    </message>
    <message>
        <source>So the models were not given the same information.</source>
        <translation>因此各模型得到的信息并不相同。</translation>
    </message>
    <message>
        <source>Only %1 of %2 trials were kept.</source>
        <translation>%2 个试次中只保留了 %1 个。</translation>
    </message>
    <message>
        <source>The data are simulated.</source>
        <translation>数据为模拟数据。</translation>
    </message>
    <message>
        <source>Not finished, and left out here: %1.</source>
        <translation>尚未完成，此处未计入：%1。</translation>
    </message>
    <message>
        <source>%1 scores highest: %2 %3.</source>
        <translation>%1 得分最高：%2 %3。</translation>
    </message>
    <message>
        <source>%1 scores %2 %3.</source>
        <translation>%1 的%2为 %3。</translation>
    </message>
    <message>
        <source>How often a trial of a class is ranked above a trial of another: 0.5 is guessing, and 1 is perfect.</source>
        <translation>某类试次排在另一类试次之前的比例：0.5 为猜测，1 为完美。</translation>
    </message>
    <message>
        <source>The share of trials that get the right class. With unequal classes, always naming the largest scores well.</source>
        <translation>分类正确的试次比例。类别不均衡时，总是选最大的类别也能得高分。</translation>
    </message>
    <message>
        <source>The share of right trials within each class, averaged over the classes.</source>
        <translation>各类别内正确试次的比例，再对类别取平均。</translation>
    </message>
    <message>
        <source>For each class, a mean of how many of its trials are found and how many finds are right; averaged over the classes.</source>
        <translation>各类别召回率与精确率的调和平均，再对类别取平均。</translation>
    </message>
    <message>
        <source>Accuracy beyond chance: 0 is guessing, and 1 is perfect.</source>
        <translation>超出随机水平的准确率：0 为猜测，1 为完美。</translation>
    </message>
    <message>
        <source>The information that the choices carry each minute, from their accuracy, their number and the time that each takes.</source>
        <translation>每分钟的选择所携带的信息量，取决于准确率、选项数和每次选择的用时。</translation>
    </message>
    <message>
        <source>Asks whether the mean of the people&apos;s differences is further from 0 than luck would put it.</source>
        <translation>检验各被试差值的均值偏离 0 的程度是否超出偶然。</translation>
    </message>
    <message>
        <source>Asks the same from the ranks of the differences, so one extreme person counts less.</source>
        <translation>用差值的秩检验同一问题，因此个别极端被试的影响较小。</translation>
    </message>
    <message>
        <source>Asks how often the mean is as large when the signs of the differences are flipped at random.</source>
        <translation>随机翻转差值的符号，看均值达到同样大小的频率。</translation>
    </message>
    <message>
        <source>Raises each p value to allow for the number of comparisons that are made.</source>
        <translation>根据比较的次数调高每个 p 值。</translation>
    </message>
    <message>
        <source>The mean difference, in standard deviations of the people&apos;s differences.</source>
        <translation>以各被试差值的标准差为单位的平均差值。</translation>
    </message>
    <message>
        <source>The stretch of signal that is cut around one event; also called a trial.</source>
        <translation>围绕一个事件截取的一段信号，也称试次。</translation>
    </message>
    <message>
        <source>One split of the trials into those that train a model and those that test it.</source>
        <translation>把试次分为训练部分和测试部分的一次划分。</translation>
    </message>
    <message>
        <source>The labelled trials of each class that a model may see of the test person, to calibrate.</source>
        <translation>模型为校准而可以看到的测试被试每类有标签试次。</translation>
    </message>
    <message>
        <source>Paired t test</source>
        <translation>配对 t 检验</translation>
    </message>
    <message>
        <source>Wilcoxon test</source>
        <translation>Wilcoxon 检验</translation>
    </message>
    <message>
        <source>Permutation test</source>
        <translation>置换检验</translation>
    </message>
    <message>
        <source>Holm&apos;s correction</source>
        <translation>Holm 校正</translation>
    </message>
    <message>
        <source>Fold</source>
        <translation>折</translation>
    </message>
    <message>
        <source>Subject &apos;%1&apos; scores far below chance (AUC %2). Are the labels swapped?</source>
        <translation>被试“%1”的得分远低于随机水平（AUC %2）。标签是否颠倒？</translation>
    </message>
    <message>
        <source>These subjects have no selection accuracy, because calibration took flashes from each of their selections: %1.</source>
        <translation>这些被试没有选择准确率，因为校准占用了其每次选择中的闪烁：%1。</translation>
    </message>
    <message>
        <source>Finished</source>
        <translation>已完成</translation>
    </message>
    <message>
        <source>Running: %1 of %2 tasks</source>
        <translation>运行中：%2 个任务已完成 %1 个</translation>
    </message>
    <message>
        <source>Interrupted: %1 of %2 tasks</source>
        <translation>已中断：%2 个任务已完成 %1 个</translation>
    </message>
    <message>
        <source>one-sided, for a better reference</source>
        <translation>单侧，检验参照模型是否更好</translation>
    </message>
    <message>
        <source>one-sided, for a worse reference</source>
        <translation>单侧，检验参照模型是否更差</translation>
    </message>
    <message>
        <source>two-sided</source>
        <translation>双侧</translation>
    </message>
    <message>
        <source>Some models also learnt from the validation trials and others did not. Set evaluation.refit to give all the same.</source>
        <translation>部分模型还用验证试次训练，其他模型则没有。设置 evaluation.refit 可让所有模型使用相同的数据。</translation>
    </message>
    <message>
        <source>Test people are among the training people.</source>
        <translation>测试被试也在训练被试之中。</translation>
    </message>
    <message>
        <source>The test people are not among the training people.</source>
        <translation>测试被试不在训练被试之中。</translation>
    </message>
    <message>
        <source>Training people</source>
        <translation>训练被试数</translation>
    </message>
    <message>
        <source>Mean ± SD over people. Stars mark a difference from %1 (paired t, %2, %3): * p &lt; 0.05, ** p &lt; 0.01, *** p &lt; 0.001.</source>
        <translation>被试间的均值 ± 标准差。星号表示与 %1 有差异（配对 t 检验，%2，%3）：* p &lt; 0.05，** p &lt; 0.01，*** p &lt; 0.001。</translation>
    </message>
    <message>
        <source>Mean ± SD over people. Stars mark a model below the best one (paired t, %1): * p &lt; 0.05, ** p &lt; 0.01, *** p &lt; 0.001.</source>
        <translation>被试间的均值 ± 标准差。星号表示低于最佳模型（配对 t 检验，%1）：* p &lt; 0.05，** p &lt; 0.01，*** p &lt; 0.001。</translation>
    </message>
    <message>
        <source>95% interval of dz</source>
        <translation>dz 的 95% 区间</translation>
    </message>
    <message>
        <source>Paired over people, on %1. The p values are %2, with %3&apos;s correction.</source>
        <translation>按被试配对，指标为 %1。p 值为%2，经 %3 校正。</translation>
    </message>
    <message>
        <source>Score</source>
        <translation>得分</translation>
    </message>
    <message>
        <source>SD of accuracy</source>
        <translation>准确率的标准差</translation>
    </message>
    <message>
        <source>SD of ITR</source>
        <translation>ITR 的标准差</translation>
    </message>
    <message>
        <source>One selection (s)</source>
        <translation>每次选择（秒）</translation>
    </message>
    <message>
        <source>Training trials</source>
        <translation>训练试次数</translation>
    </message>
    <message>
        <source>Separation in training</source>
        <translation>训练集分离比</translation>
    </message>
    <message>
        <source>Separation in test</source>
        <translation>测试集分离比</translation>
    </message>
    <message>
        <source>Frozen share</source>
        <translation>冻结比例</translation>
    </message>
    <message>
        <source>Means over folds. Separation is the mean distance between the features of different classes over that within a class. The frozen share is of DF-MAML&apos;s tasks.</source>
        <translation>各折的均值。分离比是不同类别特征间的平均距离与同类特征间平均距离之比。冻结比例指 DF-MAML 中被冻结的任务所占比例。</translation>
    </message>
    <message>
        <source>ITR counts the window plus %1 s between trials.</source>
        <translation>ITR 按窗口长度加试次间隔 %1 秒计算。</translation>
    </message>
    <message>
        <source>ITR counts %1 s a round plus %2 s between selections.</source>
        <translation>ITR 按每轮 %1 秒加选择间隔 %2 秒计算。</translation>
    </message>
    <message>
        <source>ITR counts %1 s a round and no pause between selections, so it is an upper limit. Set selection.seconds_between_selections.</source>
        <translation>ITR 按每轮 %1 秒计算，未计选择之间的停顿，因此只是上限。请设置 selection.seconds_between_selections。</translation>
    </message>
    <message>
        <source>, from %1 people</source>
        <translation>，%1 名训练被试</translation>
    </message>
    <message>
        <source>Speller tests</source>
        <translation>拼写器检验</translation>
    </message>
    <message>
        <source>Across shots</source>
        <translation>不同校准试次数的比较</translation>
    </message>
    <message>
        <source>Across people</source>
        <translation>不同训练被试数的比较</translation>
    </message>
    <message>
        <source>Simulated data.</source>
        <translation>模拟数据。</translation>
    </message>
    <message>
        <source>Too few people (%1) for decoding to pass a test over people.</source>
        <translation>人数太少（%1），解码无法通过跨被试检验。</translation>
    </message>
    <message>
        <source>Too few people (%1) for the averages to pass a test over people.</source>
        <translation>人数太少（%1），平均波形无法通过跨被试检验。</translation>
    </message>
    <message>
        <source>The model&apos;s AUC is %1, and must exceed %2: %3.</source>
        <translation>模型的 AUC 为 %1，须高于 %2：%3。</translation>
    </message>
    <message>
        <source>A reliable moment</source>
        <translation>有可靠的时刻</translation>
    </message>
    <message>
        <source>No reliable moment</source>
        <translation>没有可靠的时刻</translation>
    </message>
    <message>
        <source>The permutation test gives %1, and allows %2 at most: %3.</source>
        <translation>置换检验得到 %1，上限为 %2：%3。</translation>
    </message>
    <message>
        <source>Masking the salient moment costs %1 AUC, and must exceed %2: %3.</source>
        <translation>遮蔽显著时刻使 AUC 下降 %1，须大于 %2：%3。</translation>
    </message>
    <message>
        <source>The time check does not apply: the epoch is too short.</source>
        <translation>时间检查不适用：分段太短。</translation>
    </message>
    <message>
        <source>Masking the top electrodes costs %1 AUC, and must exceed %2: %3.</source>
        <translation>遮蔽最重要的电极使 AUC 下降 %1，须大于 %2：%3。</translation>
    </message>
    <message>
        <source>The electrode check does not apply to one electrode.</source>
        <translation>只有一个电极，电极检查不适用。</translation>
    </message>
    <message>
        <source>With shuffled weights the map correlates %1, and may reach %2: %3.</source>
        <translation>打乱权重后图的相关系数为 %1，上限为 %2：%3。</translation>
    </message>
    <message>
        <source>The shuffling check does not apply: the model has no weights.</source>
        <translation>打乱权重的检查不适用：模型没有权重。</translation>
    </message>
    <message>
        <source>class %1</source>
        <translation>类别 %1</translation>
    </message>
    <message>
        <source>most at %1 Hz</source>
        <translation>在 %1 Hz 处最强</translation>
    </message>
    <message>
        <source>%1 to %2 ms, peak at %3 ms%4, at %5; %6.</source>
        <translation>%1 至 %2 ms，峰值在 %3 ms%4，位于 %5；%6。</translation>
    </message>
    <message>
        <source>There is no reliable moment: nothing passes the permutation test.</source>
        <translation>没有可靠的时刻：均未通过置换检验。</translation>
    </message>
    <message>
        <source>%1: &apos;%2&apos; is not a whole number.</source>
        <translation>%1：“%2”不是整数。</translation>
    </message>
    <message>
        <source>Choose…</source>
        <translation>选择…</translation>
    </message>
    <message>
        <source>Manual</source>
        <translation>手册</translation>
    </message>
    <message>
        <source>Glossary</source>
        <translation>术语表</translation>
    </message>
    <message>
        <source>Name the program and its version:</source>
        <translation>请注明程序及其版本：</translation>
    </message>
    <message>
        <source>Cite the sources of this study&apos;s models too:</source>
        <translation>也请引用本研究所用模型的出处：</translation>
    </message>
    <message>
        <source>How to cite</source>
        <translation>如何引用</translation>
    </message>
    <message>
        <source>%1 takes one number, or nothing.</source>
        <translation>%1 需要一个数字，或留空。</translation>
    </message>
    <message>
        <source>Compare two runs</source>
        <translation>比较两次运行</translation>
    </message>
    <message>
        <source>The settings are the same</source>
        <translation>设置相同</translation>
    </message>
    <message>
        <source>Settings that differ</source>
        <translation>不同的设置</translation>
    </message>
    <message>
        <source>Setting</source>
        <translation>设置项</translation>
    </message>
    <message>
        <source>Trials are in order of person and time. Trials averaged in each row: %1.</source>
        <translation>试次按被试和时间排序。每行平均的试次数：%1。</translation>
    </message>
    <message>
        <source>The epochs are too short, or sampled too slowly, for this band.</source>
        <translation>对此频带而言，分段过短或采样率过低。</translation>
    </message>
    <message>
        <source>Delta</source>
        <translation>δ 波</translation>
    </message>
    <message>
        <source>Theta</source>
        <translation>θ 波</translation>
    </message>
    <message>
        <source>Alpha and mu</source>
        <translation>α 与 μ 波</translation>
    </message>
    <message>
        <source>Beta</source>
        <translation>β 波</translation>
    </message>
    <message>
        <source>Gamma</source>
        <translation>γ 波</translation>
    </message>
    <message>
        <source>The study&apos;s filter removes this band. Choose another.</source>
        <translation>研究的滤波器已滤除此频带。请另选一个。</translation>
    </message>
    <message>
        <source>Band power: %1</source>
        <translation>频带功率：%1</translation>
    </message>
    <message>
        <source>dB re 1 µV²</source>
        <translation>dB（参考 1 µV²）</translation>
    </message>
    <message>
        <source>The study&apos;s filter removes a part of this band.</source>
        <translation>研究的滤波器滤除了此频带的一部分。</translation>
    </message>
    <message>
        <source>The recording has no whole stretch to take a spectrum from.</source>
        <translation>记录中没有可用于计算频谱的完整片段。</translation>
    </message>
    <message>
        <source>Your choice</source>
        <translation>您的选择</translation>
    </message>
    <message>
        <source>Follows %1, r = %2</source>
        <translation>与 %1 相关，r = %2</translation>
    </message>
    <message>
        <source>Focal, flat spectrum</source>
        <translation>局灶，频谱平坦</translation>
    </message>
    <message>
        <source>%1% of the variance</source>
        <translation>占方差的 %1%</translation>
    </message>
    <message>
        <source>Before, and removed</source>
        <translation>处理前；已去除</translation>
    </message>
    <message>
        <source>After, and kept</source>
        <translation>处理后；已保留</translation>
    </message>
    <message>
        <source>%1 µV apart</source>
        <translation>间隔 %1 µV</translation>
    </message>
    <message>
        <source>Bad span</source>
        <translation>坏段</translation>
    </message>
    <message>
        <source>The study has no ICA. Tick “Remove blinks by ICA” on the Study page.</source>
        <translation>研究未使用 ICA。请在“研究”页勾选用 ICA 去除眨眼。</translation>
    </message>
    <message>
        <source>The recording has no EEG channel.</source>
        <translation>记录中没有脑电通道。</translation>
    </message>
    <message>
        <source>Each channel</source>
        <translation>各通道</translation>
    </message>
    <message>
        <source>%1, marked as bad</source>
        <translation>%1，已标为坏道</translation>
    </message>
    <message>
        <source>Median</source>
        <translation>中位数</translation>
    </message>
    <message>
        <source>Spectra of %1, as recorded</source>
        <translation>%1 的原始频谱</translation>
    </message>
    <message>
        <source>Welch power of stretches from the whole recording. A channel is named if it is marked as bad, or lies 10 dB from the median on average.</source>
        <translation>取自整段记录各处的 Welch 功率。已标为坏道或平均偏离中位数 10 dB 的通道会标出名称。</translation>
    </message>
    <message>
        <source>Components %1 to %2 of %3 in %4. Removed: %5</source>
        <translation>%4 的第 %1 至 %2 个成分（共 %3 个）。已去除：%5</translation>
    </message>
    <message>
        <source>%1: removed</source>
        <translation>%1：已去除</translation>
    </message>
    <message>
        <source>%1: kept</source>
        <translation>%1：已保留</translation>
    </message>
    <message>
        <source>A component that you chose is not found with these settings.</source>
        <translation>在当前设置下找不到您选择过的某个成分。</translation>
    </message>
    <message>
        <source>%1, %2 to %3 Hz</source>
        <translation>%1，%2 至 %3 Hz</translation>
    </message>
    <message>
        <source>%1 to %2 (%3)</source>
        <translation>%1 至 %2（%3）</translation>
    </message>
    <message>
        <source>Power (dB)</source>
        <translation>功率 (dB)</translation>
    </message>
    <message>
        <source>Cluster, p ≤ 0.05</source>
        <translation>簇，p ≤ 0.05</translation>
    </message>
    <message>
        <source>Clusters of the averages over people, corrected over time: %1.</source>
        <translation>跨被试平均波形的簇（经时间校正）：%1。</translation>
    </message>
    <message>
        <source>Clusters of the averages over people, corrected over time and electrodes: %1.</source>
        <translation>跨被试平均波形的簇（经时间和电极校正）：%1。</translation>
    </message>
    <message>
        <source>Clusters of decoding above chance: %1.</source>
        <translation>解码高于随机水平的簇：%1。</translation>
    </message>
    <message>
        <source>A linear decoder at each moment</source>
        <translation>各时刻的线性解码器</translation>
    </message>
    <message>
        <source>Selection accuracy, %1 rounds</source>
        <translation>选择准确率，%1 轮</translation>
    </message>
    <message>
        <source>The model&apos;s own AUC is %1.</source>
        <translation>模型自身的 AUC 为 %1。</translation>
    </message>
    <message>
        <source>In its decision alone, people score %1.</source>
        <translation>仅凭其决策区分被试的得分为 %1。</translation>
    </message>
    <message>
        <source>The separation ratio of all features is %1.</source>
        <translation>全部特征的分离比为 %1。</translation>
    </message>
    <message>
        <source>The separation ratio of the training trials is %1.</source>
        <translation>训练试次的分离比为 %1。</translation>
    </message>
    <message>
        <source>%1
Classes %2, people %3</source>
        <translation>%1
类别 %2，被试 %3</translation>
    </message>
    <message>
        <source>Log-odds of %1</source>
        <translation>%1 的对数几率</translation>
    </message>
    <message>
        <source>Largest other direction</source>
        <translation>其余最大的方向</translation>
    </message>
    <message>
        <source>%1 of what decides, in fold %2</source>
        <translation>第 %2 折中决策部分的 %1</translation>
    </message>
    <message>
        <source>This model was trained by an earlier release, which kept the decision for test trials only.</source>
        <translation>此模型由早期版本训练，该版本只保存了测试试次的决策。</translation>
    </message>
    <message>
        <source>Classes: the AUC of each test trial&apos;s 15 nearest neighbours in the plot. People: the same for telling people apart, in all features of test and training trials. 0.5 is mixed, and so is a ratio of 1.</source>
        <translation>类别：图中每个测试试次的 15 个最近邻的 AUC。被试：在测试和训练试次的全部特征中区分被试的同一指标。0.5 表示混合，分离比为 1 亦然。</translation>
    </message>
    <message>
        <source>Raw spectrum</source>
        <translation>原始频谱</translation>
    </message>
    <message>
        <source>ICA components</source>
        <translation>ICA 成分</translation>
    </message>
    <message>
        <source>Time course</source>
        <translation>时间进程</translation>
    </message>
    <message>
        <source>Band power</source>
        <translation>频带功率</translation>
    </message>
    <message>
        <source>Confusion of each person</source>
        <translation>各被试的混淆矩阵</translation>
    </message>
    <message>
        <source>Sweeps and rounds</source>
        <translation>扫描与轮次</translation>
    </message>
    <message>
        <source>Maps by trial</source>
        <translation>逐试次解释图</translation>
    </message>
    <message>
        <source>Log-odds / s</source>
        <translation>对数几率 / s</translation>
    </message>
    <message>
        <source>Eigen-CAM, for comparison: %1</source>
        <translation>Eigen-CAM（供比较）：%1</translation>
    </message>
    <message>
        <source>Activity</source>
        <translation>激活</translation>
    </message>
    <message>
        <source>Signal</source>
        <translation>信号</translation>
    </message>
    <message>
        <source>Model&apos;s use</source>
        <translation>模型所用</translation>
    </message>
    <message>
        <source>All bands</source>
        <translation>所有频带</translation>
    </message>
    <message>
        <source>Reliance by frequency</source>
        <translation>各频率的依赖度</translation>
    </message>
    <message>
        <source>Class averages at %1</source>
        <translation>%1 处的类别平均</translation>
    </message>
    <message>
        <source>What %1 relies on: no reliable moment</source>
        <translation>%1 依赖什么：没有可靠的时刻</translation>
    </message>
    <message>
        <source>What %1 relies on</source>
        <translation>%1 依赖什么</translation>
    </message>
    <message>
        <source>Salient moments of %1</source>
        <translation>%1 的显著时刻</translation>
    </message>
    <message>
        <source>Moment</source>
        <translation>时刻</translation>
    </message>
    <message>
        <source>Moments by Contrast-CAM, corrected over time:</source>
        <translation>Contrast-CAM 找到的时刻（经时间校正）：</translation>
    </message>
    <message>
        <source>The signal is %1 − %2, smoothed.</source>
        <translation>信号为 %1 − %2，已平滑。</translation>
    </message>
    <message>
        <source>The signal is one class less the others: %1.</source>
        <translation>信号为一个类别减去其余类别：%1。</translation>
    </message>
    <message>
        <source>Each person&apos;s confusion matrix of %1</source>
        <translation>%1 在各被试上的混淆矩阵</translation>
    </message>
    <message>
        <source>Rows are true classes and columns predicted ones. Colour is the share of the true class, from 0 to 1.</source>
        <translation>行是真实类别，列是预测类别。颜色表示占真实类别的比例，从 0 到 1。</translation>
    </message>
    <message>
        <source>The first %1 of %2 people are shown.</source>
        <translation>显示 %2 名被试中的前 %1 名。</translation>
    </message>
    <message>
        <source>Contrast-CAM&apos;s scalp is that of all this person&apos;s trials.</source>
        <translation>Contrast-CAM 的头皮图来自该被试的全部试次。</translation>
    </message>
    <message>
        <source>One electrode cannot map the scalp, so it shows only its own value.</source>
        <translation>一个电极无法绘制头皮图，因此只显示它自身的值。</translation>
    </message>
    <message>
        <source>Power against the mean of all classes at %1</source>
        <translation>%1 处相对于所有类别均值的功率</translation>
    </message>
    <message>
        <source>Morlet power (geometric mean over people). This is no ERD/ERS, which needs an epoch that starts more than 0.15 s before the event.</source>
        <translation>Morlet 功率（被试间几何平均）。这不是 ERD/ERS；后者要求分段起点早于事件 0.15 秒以上。</translation>
    </message>
    <message>
        <source>Spread of the classes</source>
        <translation>类别间的离散度</translation>
    </message>
    <message>
        <source>Generalisation over time</source>
        <translation>时间泛化</translation>
    </message>
    <message>
        <source>Test time (s)</source>
        <translation>测试时间 (s)</translation>
    </message>
    <message>
        <source>Training time (s)</source>
        <translation>训练时间 (s)</translation>
    </message>
    <message>
        <source>When the classes differ</source>
        <translation>类别何时不同</translation>
    </message>
    <message>
        <source>The protocol is %1. Bands are 95% confidence intervals.</source>
        <translation>评估方案为 %1。色带为 95% 置信区间。</translation>
    </message>
    <message>
        <source>A cluster shows that the classes differ, not exactly when or where.</source>
        <translation>簇表明类别存在差异，但不能精确说明在何时何处。</translation>
    </message>
    <message>
        <source>%1 takes one number.</source>
        <translation>%1 需要一个数字。</translation>
    </message>
    <message>
        <source>%1 takes two numbers, or nothing.</source>
        <translation>%1 需要两个数字，或留空。</translation>
    </message>
    <message>
        <source>%1: the first number must be below the second.</source>
        <translation>%1：第一个数必须小于第二个。</translation>
    </message>
    <message>
        <source>(BIDS: %1)</source>
        <translation>（BIDS：%1）</translation>
    </message>
    <message>
        <source>(a list of %1)</source>
        <translation>（列出 %1 个）</translation>
    </message>
    <message>
        <source>Name</source>
        <translation>名称</translation>
    </message>
    <message>
        <source>Paradigm</source>
        <translation>范式</translation>
    </message>
    <message>
        <source>Files</source>
        <translation>文件</translation>
    </message>
    <message>
        <source>Who is who</source>
        <translation>文件归属</translation>
    </message>
    <message>
        <source>People</source>
        <translation>被试</translation>
    </message>
    <message>
        <source>Sessions</source>
        <translation>会话</translation>
    </message>
    <message>
        <source>Runs</source>
        <translation>轮次</translation>
    </message>
    <message>
        <source>BIDS folder</source>
        <translation>BIDS 文件夹</translation>
    </message>
    <message>
        <source>BIDS task</source>
        <translation>BIDS 任务</translation>
    </message>
    <message>
        <source>Variables</source>
        <translation>变量</translation>
    </message>
    <message>
        <source>Axes</source>
        <translation>维度</translation>
    </message>
    <message>
        <source>Sampling rate (Hz)</source>
        <translation>采样率 (Hz)</translation>
    </message>
    <message>
        <source>Channel names</source>
        <translation>通道名称</translation>
    </message>
    <message>
        <source>Channel roles</source>
        <translation>通道角色</translation>
    </message>
    <message>
        <source>Trigger channel</source>
        <translation>触发通道</translation>
    </message>
    <message>
        <source>Trigger mask</source>
        <translation>触发掩码</translation>
    </message>
    <message>
        <source>Unit</source>
        <translation>单位</translation>
    </message>
    <message>
        <source>Start of epochs (s)</source>
        <translation>分段起点 (s)</translation>
    </message>
    <message>
        <source>Text encoding</source>
        <translation>文本编码</translation>
    </message>
    <message>
        <source>Event table</source>
        <translation>事件表</translation>
    </message>
    <message>
        <source>Its column of labels</source>
        <translation>其标签列</translation>
    </message>
    <message>
        <source>Onsets count from</source>
        <translation>起始时间的起点</translation>
    </message>
    <message>
        <source>Electrode file</source>
        <translation>电极文件</translation>
    </message>
    <message>
        <source>Stop at gaps in time</source>
        <translation>不跨越时间缺口</translation>
    </message>
    <message>
        <source>Drop trials in the file&apos;s bad spans</source>
        <translation>剔除文件所标坏段中的试次</translation>
    </message>
    <message>
        <source>Apply the file&apos;s projectors</source>
        <translation>应用文件的投影算子</translation>
    </message>
    <message>
        <source>Label file</source>
        <translation>标签文件</translation>
    </message>
    <message>
        <source>Label column</source>
        <translation>标签列</translation>
    </message>
    <message>
        <source>Label rows start with</source>
        <translation>标签行的开头</translation>
    </message>
    <message>
        <source>Events to label</source>
        <translation>要加标签的事件</translation>
    </message>
    <message>
        <source>Test files</source>
        <translation>测试文件</translation>
    </message>
    <message>
        <source>Speller&apos;s symbols</source>
        <translation>拼写器的字符</translation>
    </message>
    <message>
        <source>Table of targets</source>
        <translation>目标表</translation>
    </message>
    <message>
        <source>Text that is spelt</source>
        <translation>拼写的文本</translation>
    </message>
    <message>
        <source>Order of flashes</source>
        <translation>闪烁顺序</translation>
    </message>
    <message>
        <source>One round (s)</source>
        <translation>每轮用时（秒）</translation>
    </message>
    <message>
        <source>Pause between symbols (s)</source>
        <translation>字符间停顿（秒）</translation>
    </message>
    <message>
        <source>Flashes in a round</source>
        <translation>每轮闪烁次数</translation>
    </message>
    <message>
        <source>Flicker (Hz)</source>
        <translation>闪烁频率 (Hz)</translation>
    </message>
    <message>
        <source>Channels</source>
        <translation>通道</translation>
    </message>
    <message>
        <source>Bad channels</source>
        <translation>坏导</translation>
    </message>
    <message>
        <source>Find bad channels</source>
        <translation>自动查找坏导</translation>
    </message>
    <message>
        <source>Reference</source>
        <translation>参考</translation>
    </message>
    <message>
        <source>Notch (Hz)</source>
        <translation>陷波 (Hz)</translation>
    </message>
    <message>
        <source>Band (Hz)</source>
        <translation>频带 (Hz)</translation>
    </message>
    <message>
        <source>Filter</source>
        <translation>滤波器</translation>
    </message>
    <message>
        <source>Filter order</source>
        <translation>滤波器阶数</translation>
    </message>
    <message>
        <source>Resample (Hz)</source>
        <translation>重采样 (Hz)</translation>
    </message>
    <message>
        <source>Remove blinks by ICA</source>
        <translation>用 ICA 去除眨眼</translation>
    </message>
    <message>
        <source>Remove muscle activity by ICA</source>
        <translation>用 ICA 去除肌电活动</translation>
    </message>
    <message>
        <source>Your choices of components</source>
        <translation>您对成分的选择</translation>
    </message>
    <message>
        <source>Spans marked as bad</source>
        <translation>标记的坏段</translation>
    </message>
    <message>
        <source>Epoch (s)</source>
        <translation>分段 (s)</translation>
    </message>
    <message>
        <source>Fixed windows every (s)</source>
        <translation>固定窗口间隔（秒）</translation>
    </message>
    <message>
        <source>Baseline (s)</source>
        <translation>基线 (s)</translation>
    </message>
    <message>
        <source>Reject above (µV)</source>
        <translation>剔除阈值 (µV)</translation>
    </message>
    <message>
        <source>Rejected trials</source>
        <translation>剔除的试次</translation>
    </message>
    <message>
        <source>Standardise</source>
        <translation>标准化</translation>
    </message>
    <message>
        <source>Align sessions</source>
        <translation>对齐会话</translation>
    </message>
    <message>
        <source>Protocol</source>
        <translation>评估方案</translation>
    </message>
    <message>
        <source>Folds</source>
        <translation>折数</translation>
    </message>
    <message>
        <source>Seeds</source>
        <translation>随机种子数</translation>
    </message>
    <message>
        <source>Choice of shots</source>
        <translation>校准试次的选取</translation>
    </message>
    <message>
        <source>Windows (s)</source>
        <translation>时间窗 (s)</translation>
    </message>
    <message>
        <source>Segments</source>
        <translation>分段</translation>
    </message>
    <message>
        <source>Validation trials</source>
        <translation>验证试次</translation>
    </message>
    <message>
        <source>Sessions to test</source>
        <translation>用于测试的场次</translation>
    </message>
    <message>
        <source>A name in both sets of files is one person</source>
        <translation>两组文件中的同名被试是同一个人</translation>
    </message>
    <message>
        <source>Reference model</source>
        <translation>参照模型</translation>
    </message>
    <message>
        <source>Test whether</source>
        <translation>检验是否</translation>
    </message>
    <message>
        <source>Partition</source>
        <translation>分区</translation>
    </message>
    <message>
        <source>Account</source>
        <translation>账户</translation>
    </message>
    <message>
        <source>Memory for a task</source>
        <translation>每个任务的内存</translation>
    </message>
    <message>
        <source>Time for a task</source>
        <translation>每个任务的时限</translation>
    </message>
    <message>
        <source>GPUs for a task</source>
        <translation>每个任务的 GPU 数</translation>
    </message>
    <message>
        <source>on</source>
        <translation>开</translation>
    </message>
    <message>
        <source>off</source>
        <translation>关</translation>
    </message>
    <message>
        <source>a list of %1</source>
        <translation>列出 %1 个</translation>
    </message>
    <message>
        <source>Each trial&apos;s windows are averaged, so times are those within a window.</source>
        <translation>每个试次的各窗口已取平均，因此时间为窗口内的时间。</translation>
    </message>
    <message>
        <source>The maps are those of each trial&apos;s first window.</source>
        <translation>解释图来自每个试次的第一个窗口。</translation>
    </message>
    <message>
        <source>It spells %1% of the symbols rightly after the last round, and %2% after the first; chance is %3%.</source>
        <translation>最后一轮后拼写正确率为 %1%，第一轮后为 %2%；随机水平为 %3%。</translation>
    </message>
    <message>
        <source>%1 and %2</source>
        <translation>%1 和 %2</translation>
    </message>
    <message>
        <source>Test files&apos; labels</source>
        <translation>测试文件的标签</translation>
    </message>
    <message>
        <source>not set</source>
        <translation>未设置</translation>
    </message>
    <message>
        <source>one way</source>
        <translation>一种归属</translation>
    </message>
    <message>
        <source>another</source>
        <translation>另一种</translation>
    </message>
    <message>
        <source>%1, online</source>
        <translation>%1，在线</translation>
    </message>
    <message>
        <source>Where a person&apos;s classes are unequal, it is computed from balanced accuracy.</source>
        <translation>某被试的类别不均衡时，由平衡准确率计算。</translation>
    </message>
    <message>
        <source>, from %1 person</source>
        <translation>，%1 名训练被试</translation>
    </message>
    <message>
        <source>Classes are unequal for these subjects: %1. Accuracy then favours a model that names the frequent class, so compare balanced accuracy or AUC.</source>
        <translation>这些被试的类别不均衡：%1。此时准确率偏向总是给出多数类的模型，请比较平衡准确率或 AUC。</translation>
    </message>
    <message>
        <source>First windows of each session</source>
        <translation>每个会话的前若干窗口</translation>
    </message>
    <message>
        <source>The window is %1 s.</source>
        <translation>窗口为 %1 秒。</translation>
    </message>
    <message>
        <source>Unless a panel varies them, it has %1.</source>
        <translation>面板中未变化的设置为：%1。</translation>
    </message>
    <message>
        <source>%1 shots</source>
        <translation>%1 个校准试次</translation>
    </message>
    <message>
        <source>a window of %1 s</source>
        <translation>%1 秒的窗口</translation>
    </message>
    <message>
        <source>%1 training people</source>
        <translation>%1 名训练被试</translation>
    </message>
    <message>
        <source>The model is above chance all the same. This map follows each band&apos;s amplitude, and can miss a decoder of phase such as eTRCA; use occlusion for that.</source>
        <translation>但该模型仍高于随机水平。此图依据各频带的幅度，可能漏掉 eTRCA 等依赖相位的解码器；对它们请使用遮挡法。</translation>
    </message>
    <message>
        <source>First trials of each session</source>
        <translation>每个会话的前若干试次</translation>
    </message>
    <message>
        <source>%1: an animation&apos;s name must end in .png.</source>
        <translation>%1：动画的文件名须以 .png 结尾。</translation>
    </message>
    <message>
        <source>The animation runs from %1 to %2.</source>
        <translation>动画从 %1 播放到 %2。</translation>
    </message>
    <message>
        <source>This figure has no time cursor, so it cannot be animated.</source>
        <translation>此图没有时间光标，因此无法制成动画。</translation>
    </message>
    <message>
        <source>An axis range is two numbers, the lower first, as in 0:0.6.</source>
        <translation>坐标轴范围为两个数，较小者在前，如 0:0.6。</translation>
    </message>
    <message>
        <source>Only a run can keep a figure&apos;s style.</source>
        <translation>只有运行才能保存图的样式。</translation>
    </message>
    <message>
        <source>The curves are the root mean square of each class&apos;s average over all channels.</source>
        <translation>曲线为各类别平均波形在所有通道上的均方根。</translation>
    </message>
    <message>
        <source>The curves are the class averages at the white electrode, with 95% confidence intervals.</source>
        <translation>曲线为白色电极处的类别平均，附 95% 置信区间。</translation>
    </message>
    <message>
        <source>White electrodes lie in a cluster in which the class averages differ over people (p ≤ 0.05, corrected over time and electrodes).</source>
        <translation>白色电极位于跨被试类别平均存在差异的簇中（p ≤ 0.05，经时间和电极校正）。</translation>
    </message>
    <message>
        <source>Selection accuracy, %1 round</source>
        <translation>选择准确率，%1 轮</translation>
    </message>
    <message>
        <source>%1: %2 are shown.</source>
        <translation>%1：显示 %2。</translation>
    </message>
    <message>
        <source>%1 trial</source>
        <translation>%1 个试次</translation>
    </message>
    <message>
        <source>%1 trials</source>
        <translation>%1 个试次</translation>
    </message>
    <message>
        <source>The run has no such fold.</source>
        <translation>该运行没有这一折。</translation>
    </message>
    <message>
        <source>%1.</source>
        <translation>%1。</translation>
    </message>
    <message>
        <source>%1 person</source>
        <translation>%1 名被试</translation>
    </message>
    <message>
        <source>%1 people</source>
        <translation>%1 名被试</translation>
    </message>
    <message>
        <source>The evaluation (%1) tested %2 of %3.</source>
        <translation>评估（%1）测试了 %3的 %2。</translation>
    </message>
    <message>
        <source>The data are %1 of %2.</source>
        <translation>数据为 %2的 %1。</translation>
    </message>
    <message>
        <source>simulated data</source>
        <translation>模拟数据</translation>
    </message>
    <message>
        <source>Eigen-CAM of each class, which shows where a layer is most active.</source>
        <translation>各类别的 Eigen-CAM，显示某一层在何处最活跃。</translation>
    </message>
    <message>
        <source>Where the signal is, and what the model uses, each with its strongest electrode.</source>
        <translation>信号所在之处与模型所用之处，各附其最强的电极。</translation>
    </message>
    <message>
        <source>paired t test over people, %1, with %2&apos;s correction</source>
        <translation>跨被试配对 t 检验，%1，%2 校正</translation>
    </message>
    <message>
        <source>one-sided</source>
        <translation>单侧</translation>
    </message>
    <message>
        <source>No difference between models is significant (%1).</source>
        <translation>模型之间没有显著差异（%1）。</translation>
    </message>
    <message>
        <source>Brackets join models that differ (%1): %2.</source>
        <translation>括号连接存在差异的模型（%1）：%2。</translation>
    </message>
    <message>
        <source>Stars mark a difference from %1 (%2): %3.</source>
        <translation>星号表示与 %1 存在差异（%2）：%3。</translation>
    </message>
    <message>
        <source>The classes are: %1.</source>
        <translation>类别为：%1。</translation>
    </message>
    <message>
        <source>Each window of a trial counts once.</source>
        <translation>试次的每个窗口各计一次。</translation>
    </message>
    <message>
        <source>Counts are summed over %1 seeds.</source>
        <translation>计数为 %1 个随机种子之和。</translation>
    </message>
    <message>
        <source>Each point is one person, and lines join that person&apos;s scores. The mean, also given at the right, has its 95% confidence interval over people.</source>
        <translation>每个点为一名被试，连线连接同一被试的得分。均值（亦列于右侧）附跨被试的 95% 置信区间。</translation>
    </message>
    <message>
        <source>The mean of each class against the rest</source>
        <translation>各类别对其余类别的平均</translation>
    </message>
    <message>
        <source>The positive class is %1.</source>
        <translation>正类为 %1。</translation>
    </message>
    <message>
        <source>The band is the 95% confidence interval of %1 over people.</source>
        <translation>色带为 %1 的跨被试 95% 置信区间。</translation>
    </message>
    <message>
        <source>Cells give the count of test trials, and its share of the true class.</source>
        <translation>单元格给出测试试次数及其占真实类别的比例。</translation>
    </message>
    <message>
        <source>Cells give the count of test trials where there is room. At the right are each class&apos;s right predictions, and all its trials.</source>
        <translation>空间足够时，单元格给出测试试次数。右侧为各类别预测正确的试次数及其试次总数。</translation>
    </message>
    <message>
        <source>From the top: each explained trial&apos;s importance over time, their mean, the mean signal of those trials, and each electrode&apos;s importance.</source>
        <translation>自上而下：各被解释试次随时间的重要性、其均值、这些试次的平均信号，以及各电极的重要性。</translation>
    </message>
    <message>
        <source>Scalp maps are spherical splines between %1 electrodes, with dashed contour lines below zero.</source>
        <translation>头皮图为 %1 个电极之间的球面样条插值，零以下的等值线为虚线。</translation>
    </message>
    <message>
        <source>The first %1 of %2 classes are shown.</source>
        <translation>显示 %2 个类别中的前 %1 个。</translation>
    </message>
    <message>
        <source>How the class averages differ at each electrode, with significant clusters outlined.</source>
        <translation>各电极处类别平均的差异，显著的簇以轮廓标出。</translation>
    </message>
    <message>
        <source>The decoder trained at one time and tested at another.</source>
        <translation>在一个时刻训练、在另一时刻测试的解码器。</translation>
    </message>
    <message>
        <source>Its adaptation assumes that a session&apos;s classes are about equally frequent, but they are unbalanced for these subjects: %1. Read their AUC, or turn its parameter use_unlabelled off.</source>
        <translation>其自适应假定一个会话中各类别的出现频率大致相等，但以下被试的类别不均衡：%1。请查看其 AUC，或关闭其参数 use_unlabelled。</translation>
    </message>
    <message>
        <source>The figure does not fit this height. Raise it, or lower the size of the text.</source>
        <translation>此高度容纳不下该图。请增加高度或减小字号。</translation>
    </message>
</context>
<context>
    <name>evoke::ChannelsTable</name>
    <message>
        <source>Channels</source>
        <translation>通道</translation>
    </message>
    <message>
        <source>Channel</source>
        <translation>通道</translation>
    </message>
    <message>
        <source>Role</source>
        <translation>用途</translation>
    </message>
    <message>
        <source>Why</source>
        <translation>依据</translation>
    </message>
    <message>
        <source>Eye (EOG)</source>
        <translation>眼电（EOG）</translation>
    </message>
    <message>
        <source>Heart (ECG)</source>
        <translation>心电（ECG）</translation>
    </message>
    <message>
        <source>Muscle (EMG)</source>
        <translation>肌电（EMG）</translation>
    </message>
    <message>
        <source>Trigger</source>
        <translation>触发</translation>
    </message>
    <message>
        <source>Time</source>
        <translation>时间</translation>
    </message>
    <message>
        <source>Target flag</source>
        <translation>目标标志</translation>
    </message>
    <message>
        <source>Other</source>
        <translation>其他</translation>
    </message>
    <message>
        <source>You chose it.</source>
        <translation>由您选定。</translation>
    </message>
    <message>
        <source>Channel roles</source>
        <translation>通道角色</translation>
    </message>
</context>
<context>
    <name>evoke::CleaningMarks</name>
    <message>
        <source>Mark a bad span</source>
        <translation>标记坏段</translation>
    </message>
    <message>
        <source>Clear a bad span</source>
        <translation>清除坏段</translation>
    </message>
    <message>
        <source>Mark a bad channel</source>
        <translation>标记坏导</translation>
    </message>
    <message>
        <source>Remove or keep a component</source>
        <translation>去除或保留成分</translation>
    </message>
</context>
<context>
    <name>evoke::CompareDialog</name>
    <message>
        <source>Start</source>
        <translation>开始</translation>
    </message>
    <message>
        <source>Compare models</source>
        <translation>比较模型</translation>
    </message>
    <message>
        <source>Choose…</source>
        <translation>选择…</translation>
    </message>
    <message>
        <source>An empty folder, or a run to add to</source>
        <translation>空文件夹，或要追加的运行</translation>
    </message>
    <message>
        <source>Run folder</source>
        <translation>运行文件夹</translation>
    </message>
    <message>
        <source>Command line</source>
        <translation>命令行</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Leave one subject out</source>
        <translation>留一被试</translation>
    </message>
    <message>
        <source>Groups of subjects</source>
        <translation>被试分组</translation>
    </message>
    <message>
        <source>Within each subject</source>
        <translation>被试内</translation>
    </message>
    <message>
        <source>Across sessions</source>
        <translation>跨会话</translation>
    </message>
    <message>
        <source>Separate test files</source>
        <translation>独立测试文件</translation>
    </message>
    <message>
        <source>Automatic</source>
        <translation>自动</translation>
    </message>
    <message>
        <source>Calibration trials of each class</source>
        <translation>每类的校准试次数</translation>
    </message>
    <message>
        <source>The whole epoch</source>
        <translation>整个分段</translation>
    </message>
    <message>
        <source>Protocol</source>
        <translation>评估方案</translation>
    </message>
    <message>
        <source>Folds</source>
        <translation>折数</translation>
    </message>
    <message>
        <source>Seeds</source>
        <translation>随机种子数</translation>
    </message>
    <message>
        <source>Shots</source>
        <translation>校准样本数</translation>
    </message>
    <message>
        <source>Windows (s)</source>
        <translation>时间窗 (s)</translation>
    </message>
    <message>
        <source>Device</source>
        <translation>设备</translation>
    </message>
    <message>
        <source>Tick at least one model.</source>
        <translation>请至少勾选一个模型。</translation>
    </message>
    <message>
        <source>Name a run folder.</source>
        <translation>请指定运行文件夹。</translation>
    </message>
    <message>
        <source>Each person is tested by a model that never saw them.</source>
        <translation>每名被试由从未见过其数据的模型测试。</translation>
    </message>
    <message>
        <source>People are split into groups, and each group is tested by a model of the others.</source>
        <translation>被试分成若干组，每组由其余各组训练的模型测试。</translation>
    </message>
    <message>
        <source>Each person has their own model, tested on runs or blocks that it never saw.</source>
        <translation>每名被试有自己的模型，在其未见过的记录或区块上测试。</translation>
    </message>
    <message>
        <source>Each session is tested by a model of the same person&apos;s other sessions.</source>
        <translation>每个会话由同一被试其他会话训练的模型测试。</translation>
    </message>
    <message>
        <source>One model is trained on the files and tested on the study&apos;s test files.</source>
        <translation>在数据文件上训练一个模型，并在研究的测试文件上测试。</translation>
    </message>
    <message>
        <source>Estimating the time…</source>
        <translation>正在估计时间…</translation>
    </message>
    <message>
        <source>Slurm cluster</source>
        <translation>Slurm 集群</translation>
    </message>
    <message>
        <source>Earliest</source>
        <translation>最早的</translation>
    </message>
    <message>
        <source>Random</source>
        <translation>随机</translation>
    </message>
    <message>
        <source>Segments</source>
        <translation>分段</translation>
    </message>
    <message>
        <source>Cut each trial into as many whole windows as fit</source>
        <translation>把每个试次切成尽可能多的完整窗口</translation>
    </message>
    <message>
        <source>All</source>
        <translation>全部</translation>
    </message>
    <message>
        <source>A name in both sets of files is one person</source>
        <translation>两组文件中的同名被试是同一个人</translation>
    </message>
    <message>
        <source>Then train all models</source>
        <translation>随后用于训练所有模型</translation>
    </message>
    <message>
        <source>Train no model</source>
        <translation>不用于训练任何模型</translation>
    </message>
    <message>
        <source>Train only classical models</source>
        <translation>只用于训练经典模型</translation>
    </message>
    <message>
        <source>Validation trials decide checkpoints and grids. Models are comparable if all or none learn from them too.</source>
        <translation>验证试次用于选择检查点和网格参数。只有所有模型都用或都不用它们训练，模型之间才可比。</translation>
    </message>
    <message>
        <source>Differs</source>
        <translation>有差异</translation>
    </message>
    <message>
        <source>Is better</source>
        <translation>更好</translation>
    </message>
    <message>
        <source>Is worse</source>
        <translation>更差</translation>
    </message>
    <message>
        <source>Validation trials</source>
        <translation>验证试次</translation>
    </message>
    <message>
        <source>Choice of shots</source>
        <translation>校准试次的选取</translation>
    </message>
    <message>
        <source>Training people</source>
        <translation>训练被试数</translation>
    </message>
    <message>
        <source>Test whether</source>
        <translation>检验是否</translation>
    </message>
    <message>
        <source>Reference model</source>
        <translation>参照模型</translation>
    </message>
    <message>
        <source>Any pair</source>
        <translation>任意两个模型</translation>
    </message>
    <message>
        <source>GPUs: %1</source>
        <translation>GPU：%1</translation>
    </message>
    <message>
        <source>CPU cores: %1</source>
        <translation>CPU 核心：%1</translation>
    </message>
    <message>
        <source>Tasks: %1 · %2 · Without early stopping, about %3 on the CPU.</source>
        <translation>任务：%1 · %2 · 若不提前停止，在 CPU 上约需 %3。</translation>
    </message>
</context>
<context>
    <name>evoke::ExportDialog</name>
    <message>
        <source>Export the figure</source>
        <translation>导出图</translation>
    </message>
    <message>
        <source>The numbers, as CSV</source>
        <translation>数值（CSV）</translation>
    </message>
    <message>
        <source>Format</source>
        <translation>格式</translation>
    </message>
    <message>
        <source>Width (mm)</source>
        <translation>宽度 (mm)</translation>
    </message>
    <message>
        <source>One column</source>
        <translation>单栏</translation>
    </message>
    <message>
        <source>Two columns</source>
        <translation>双栏</translation>
    </message>
    <message>
        <source>Height (mm)</source>
        <translation>高度 (mm)</translation>
    </message>
    <message>
        <source>Automatic</source>
        <translation>自动</translation>
    </message>
    <message>
        <source>Text (pt)</source>
        <translation>字号 (pt)</translation>
    </message>
    <message>
        <source>Resolution (dpi)</source>
        <translation>分辨率 (dpi)</translation>
    </message>
    <message>
        <source>Preview</source>
        <translation>预览</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Save…</source>
        <translation>保存…</translation>
    </message>
    <message>
        <source>Animation over time, as PNG</source>
        <translation>随时间变化的动画（PNG）</translation>
    </message>
    <message>
        <source>Caption</source>
        <translation>图注</translation>
    </message>
    <message>
        <source>Font</source>
        <translation>字体</translation>
    </message>
    <message>
        <source>Views in a row</source>
        <translation>每行视图数</translation>
    </message>
    <message>
        <source>Title</source>
        <translation>标题</translation>
    </message>
    <message>
        <source>None</source>
        <translation>无</translation>
    </message>
    <message>
        <source>Horizontal range</source>
        <translation>横轴范围</translation>
    </message>
    <message>
        <source>As in 0:0.6</source>
        <translation>如 0:0.6</translation>
    </message>
    <message>
        <source>Vertical range</source>
        <translation>纵轴范围</translation>
    </message>
    <message>
        <source>As in -5:5</source>
        <translation>如 -5:5</translation>
    </message>
    <message>
        <source>Show</source>
        <translation>显示</translation>
    </message>
    <message>
        <source>Add views</source>
        <translation>添加视图</translation>
    </message>
    <message>
        <source>Working…</source>
        <translation>正在处理…</translation>
    </message>
    <message>
        <source>Drawing the frames…</source>
        <translation>正在绘制各帧…</translation>
    </message>
    <message>
        <source>Title and caption in the picture</source>
        <translation>在图中包含标题和图注</translation>
    </message>
</context>
<context>
    <name>evoke::FigureControls</name>
    <message>
        <source>File</source>
        <translation>文件</translation>
    </message>
    <message>
        <source>Person</source>
        <translation>被试</translation>
    </message>
    <message>
        <source>Everyone</source>
        <translation>全部被试</translation>
    </message>
    <message>
        <source>Channel</source>
        <translation>通道</translation>
    </message>
    <message>
        <source>Largest difference</source>
        <translation>差异最大处</translation>
    </message>
    <message>
        <source>Class</source>
        <translation>类别</translation>
    </message>
    <message>
        <source>All</source>
        <translation>全部</translation>
    </message>
    <message>
        <source>Epoch</source>
        <translation>分段</translation>
    </message>
    <message>
        <source>Seconds shown</source>
        <translation>显示秒数</translation>
    </message>
    <message>
        <source>Gain</source>
        <translation>增益</translation>
    </message>
    <message>
        <source>Filter for display</source>
        <translation>显示时滤波</translation>
    </message>
    <message>
        <source>Show the explanation</source>
        <translation>显示解释结果</translation>
    </message>
    <message>
        <source>Reject this epoch</source>
        <translation>剔除此分段</translation>
    </message>
    <message>
        <source>Model</source>
        <translation>模型</translation>
    </message>
    <message>
        <source>Beside it</source>
        <translation>并列显示</translation>
    </message>
    <message>
        <source>Nothing</source>
        <translation>无</translation>
    </message>
    <message>
        <source>Method</source>
        <translation>方法</translation>
    </message>
    <message>
        <source>Layer</source>
        <translation>层</translation>
    </message>
    <message>
        <source>Default</source>
        <translation>默认</translation>
    </message>
    <message>
        <source>Score</source>
        <translation>得分</translation>
    </message>
    <message>
        <source>Main score</source>
        <translation>主要得分</translation>
    </message>
    <message>
        <source>Shots</source>
        <translation>校准样本数</translation>
    </message>
    <message>
        <source>Window (s)</source>
        <translation>时间窗 (s)</translation>
    </message>
    <message>
        <source>Fold</source>
        <translation>折</translation>
    </message>
    <message>
        <source>Colour by</source>
        <translation>着色依据</translation>
    </message>
    <message>
        <source>Correctness</source>
        <translation>正确与否</translation>
    </message>
    <message>
        <source>Trials</source>
        <translation>试次</translation>
    </message>
    <message>
        <source>Test</source>
        <translation>测试</translation>
    </message>
    <message>
        <source>Test and training</source>
        <translation>测试与训练</translation>
    </message>
    <message>
        <source>Test and mirrored</source>
        <translation>测试与镜像</translation>
    </message>
    <message>
        <source>Raw epochs</source>
        <translation>原始分段</translation>
    </message>
    <message>
        <source>Least confidence</source>
        <translation>最低置信度</translation>
    </message>
    <message>
        <source>Trial</source>
        <translation>试次</translation>
    </message>
    <message>
        <source>Component windows</source>
        <translation>成分时间窗</translation>
    </message>
    <message>
        <source>One a line, in seconds:</source>
        <translation>每行一个，单位为秒：</translation>
    </message>
    <message>
        <source>Components…</source>
        <translation>成分…</translation>
    </message>
    <message>
        <source>Time cursor</source>
        <translation>时间游标</translation>
    </message>
    <message>
        <source>Back to the peak</source>
        <translation>回到峰值</translation>
    </message>
    <message>
        <source>Band</source>
        <translation>频带</translation>
    </message>
    <message>
        <source>On the 3-D head</source>
        <translation>显示在三维头模上</translation>
    </message>
    <message>
        <source>Features</source>
        <translation>特征</translation>
    </message>
    <message>
        <source>What decides</source>
        <translation>决策部分</translation>
    </message>
    <message>
        <source>Kind of task</source>
        <translation>任务类型</translation>
    </message>
    <message>
        <source>As the study says</source>
        <translation>按研究设置</translation>
    </message>
    <message>
        <source>Oddball or speller</source>
        <translation>Oddball 或拼写器</translation>
    </message>
    <message>
        <source>Error feedback</source>
        <translation>错误反馈</translation>
    </message>
    <message>
        <source>Response errors</source>
        <translation>反应错误</translation>
    </message>
    <message>
        <source>Language</source>
        <translation>语言</translation>
    </message>
    <message>
        <source>Faces</source>
        <translation>面孔</translation>
    </message>
    <message>
        <source>Other</source>
        <translation>其他</translation>
    </message>
    <message>
        <source>The recordings cannot be found, so the epochs cannot be made again.</source>
        <translation>找不到记录文件，无法重新生成分段。</translation>
    </message>
    <message>
        <source>Colour by share</source>
        <translation>按比例着色</translation>
    </message>
    <message>
        <source>Oblique</source>
        <translation>斜视</translation>
    </message>
    <message>
        <source>From above</source>
        <translation>俯视</translation>
    </message>
    <message>
        <source>From the front</source>
        <translation>前视</translation>
    </message>
    <message>
        <source>From behind</source>
        <translation>后视</translation>
    </message>
    <message>
        <source>From the left</source>
        <translation>左视</translation>
    </message>
    <message>
        <source>From the right</source>
        <translation>右视</translation>
    </message>
    <message>
        <source>Turned by hand</source>
        <translation>手动旋转</translation>
    </message>
    <message>
        <source>View</source>
        <translation>视角</translation>
    </message>
    <message>
        <source>Play</source>
        <translation>播放</translation>
    </message>
    <message>
        <source>Pause</source>
        <translation>暂停</translation>
    </message>
</context>
<context>
    <name>evoke::FigurePage</name>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Cancelled.</source>
        <translation>已取消。</translation>
    </message>
    <message>
        <source>Position in the recording</source>
        <translation>在记录中的位置</translation>
    </message>
    <message>
        <source>Working…</source>
        <translation>正在处理…</translation>
    </message>
    <message>
        <source>Scroll to page through the epochs.</source>
        <translation>滚动以逐个浏览分段。</translation>
    </message>
    <message>
        <source>Click a cell to list its trials.</source>
        <translation>单击单元格以列出其试次。</translation>
    </message>
    <message>
        <source>Click a point to open its trial.</source>
        <translation>单击一个点以打开其试次。</translation>
    </message>
    <message>
        <source>Drag along a time axis to move the cursor in every view.</source>
        <translation>沿时间轴拖动，所有视图的游标会一起移动。</translation>
    </message>
    <message>
        <source>Reading the recordings…</source>
        <translation>正在读取记录…</translation>
    </message>
    <message>
        <source>%1, predicted as %2</source>
        <translation>%1，预测为 %2</translation>
    </message>
    <message>
        <source>Trials</source>
        <translation>试次</translation>
    </message>
    <message>
        <source>Subject %1, trial %2: probability %3</source>
        <translation>被试 %1，试次 %2：概率 %3</translation>
    </message>
    <message>
        <source>Click a trial to see its epoch.</source>
        <translation>单击试次以查看其分段。</translation>
    </message>
    <message>
        <source>Channels or components</source>
        <translation>通道或成分</translation>
    </message>
    <message>
        <source>Click a map to remove or keep its component. Scroll with Shift for more components.</source>
        <translation>单击地形图可去除或保留该成分。按住 Shift 滚动可查看更多成分。</translation>
    </message>
    <message>
        <source>Scroll to move, with Ctrl to zoom, with Shift for more channels. Click a trace to mark its channel as bad for this person. Drag to mark a bad span, and click it to clear it.</source>
        <translation>滚动以移动，按住 Ctrl 缩放，按住 Shift 查看更多通道。单击波形可把该通道标为此被试的坏道。拖动可标记坏段，单击坏段可清除。</translation>
    </message>
    <message>
        <source>Drag the head to turn it. Click an electrode to see its averages.</source>
        <translation>拖动头部以旋转。点击电极可查看其平均波形。</translation>
    </message>
</context>
<context>
    <name>evoke::FilesTable</name>
    <message>
        <source>Who is who</source>
        <translation>文件归属</translation>
    </message>
    <message>
        <source>Files</source>
        <translation>文件</translation>
    </message>
    <message>
        <source>File</source>
        <translation>文件</translation>
    </message>
    <message>
        <source>Person</source>
        <translation>被试</translation>
    </message>
    <message>
        <source>Session</source>
        <translation>场次</translation>
    </message>
    <message>
        <source>Run</source>
        <translation>运行</translation>
    </message>
    <message>
        <source>These are one person</source>
        <translation>这些是同一名被试</translation>
    </message>
    <message>
        <source>Who is who is a guess. Is it right? A person who is counted twice is in both training and test, which makes the scores too high.</source>
        <translation>文件归属是推测的，是否正确？若同一被试被算作两人，就会同时出现在训练和测试中，使得分偏高。</translation>
    </message>
    <message>
        <source>It is right</source>
        <translation>正确</translation>
    </message>
    <message>
        <source>Recordings: %1 · People: %2</source>
        <translation>记录：%1 · 被试：%2</translation>
    </message>
    <message>
        <source>Double-click a cell to correct it.</source>
        <translation>双击单元格即可更正。</translation>
    </message>
    <message>
        <source>Used for</source>
        <translation>用于</translation>
    </message>
    <message>
        <source>Test</source>
        <translation>测试</translation>
    </message>
    <message>
        <source>Training</source>
        <translation>训练</translation>
    </message>
</context>
<context>
    <name>evoke::JobQueue</name>
    <message>
        <source>%1, fold %2: finished.</source>
        <translation>%1，第 %2 折：已完成。</translation>
    </message>
    <message>
        <source>%1, fold %2: failed: %3</source>
        <translation>%1，第 %2 折：失败：%3</translation>
    </message>
    <message>
        <source>Tasks to run on %3: %1 of %2.</source>
        <translation>将在 %3 上运行的任务：%1 个，共 %2 个。</translation>
    </message>
</context>
<context>
    <name>evoke::JobsPage</name>
    <message>
        <source>Jobs</source>
        <translation>作业</translation>
    </message>
    <message>
        <source>Job</source>
        <translation>作业</translation>
    </message>
    <message>
        <source>Progress</source>
        <translation>进度</translation>
    </message>
    <message>
        <source>State</source>
        <translation>状态</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Resume</source>
        <translation>继续</translation>
    </message>
    <message>
        <source>Show results</source>
        <translation>显示结果</translation>
    </message>
    <message>
        <source>Log</source>
        <translation>日志</translation>
    </message>
    <message>
        <source>No job has run yet. Choose Compare models to start one.</source>
        <translation>还没有运行过作业。请选择“比较模型”开始。</translation>
    </message>
    <message>
        <source>Waiting</source>
        <translation>等待中</translation>
    </message>
    <message>
        <source>Running</source>
        <translation>运行中</translation>
    </message>
    <message>
        <source>Cancelling</source>
        <translation>正在取消</translation>
    </message>
    <message>
        <source>Cancelled</source>
        <translation>已取消</translation>
    </message>
    <message>
        <source>Failed; see the log</source>
        <translation>失败；见日志</translation>
    </message>
    <message>
        <source>Done</source>
        <translation>已完成</translation>
    </message>
    <message>
        <source>Curves appear here while a network trains</source>
        <translation>网络训练时，曲线会显示在这里</translation>
    </message>
    <message>
        <source>Training of %1</source>
        <translation>%1 的训练过程</translation>
    </message>
</context>
<context>
    <name>evoke::MainWindow</name>
    <message>
        <source>Studies and recordings</source>
        <translation>研究与记录</translation>
    </message>
    <message>
        <source>All files</source>
        <translation>所有文件</translation>
    </message>
    <message>
        <source>Open a study or recordings</source>
        <translation>打开研究或记录</translation>
    </message>
    <message>
        <source>Open a run or a folder of recordings</source>
        <translation>打开运行或记录文件夹</translation>
    </message>
    <message>
        <source>The folder that holds the data set</source>
        <translation>数据集所在的文件夹</translation>
    </message>
    <message>
        <source>The study has unsaved changes. Save them?</source>
        <translation>研究有未保存的更改。要保存吗？</translation>
    </message>
    <message>
        <source>Save the study</source>
        <translation>保存研究</translation>
    </message>
    <message>
        <source>Study</source>
        <translation>研究</translation>
    </message>
    <message>
        <source>A study cannot be saved inside a run folder. Choose another folder.</source>
        <translation>研究不能保存在运行文件夹内。请另选文件夹。</translation>
    </message>
    <message>
        <source>There is no figure here. Choose a view on the left first.</source>
        <translation>这里没有图。请先在左侧选择一个视图。</translation>
    </message>
    <message>
        <source>The figure is on the clipboard.</source>
        <translation>图已复制到剪贴板。</translation>
    </message>
    <message>
        <source>Export the epochs</source>
        <translation>导出分段</translation>
    </message>
    <message>
        <source>Wrote %1</source>
        <translation>已写入 %1</translation>
    </message>
    <message>
        <source>Export the explanation&apos;s maps</source>
        <translation>导出解释图数据</translation>
    </message>
    <message>
        <source>Write a report</source>
        <translation>生成报告</translation>
    </message>
    <message>
        <source>Views</source>
        <translation>视图</translation>
    </message>
    <message>
        <source>Start page</source>
        <translation>起始页</translation>
    </message>
    <message>
        <source>Jobs</source>
        <translation>作业</translation>
    </message>
    <message>
        <source>Data</source>
        <translation>数据</translation>
    </message>
    <message>
        <source>Results</source>
        <translation>结果</translation>
    </message>
    <message>
        <source>Explanations</source>
        <translation>解释</translation>
    </message>
    <message>
        <source>&amp;File</source>
        <translation>文件(&amp;F)</translation>
    </message>
    <message>
        <source>&amp;Open…</source>
        <translation>打开(&amp;O)…</translation>
    </message>
    <message>
        <source>Open a &amp;folder…</source>
        <translation>打开文件夹(&amp;F)…</translation>
    </message>
    <message>
        <source>&amp;Save the study</source>
        <translation>保存研究(&amp;S)</translation>
    </message>
    <message>
        <source>Save the study &amp;as…</source>
        <translation>研究另存为(&amp;A)…</translation>
    </message>
    <message>
        <source>&amp;Export this view…</source>
        <translation>导出当前视图(&amp;E)…</translation>
    </message>
    <message>
        <source>Export the e&amp;pochs…</source>
        <translation>导出分段(&amp;P)…</translation>
    </message>
    <message>
        <source>Export the explanation&apos;s &amp;maps…</source>
        <translation>导出解释图数据(&amp;M)…</translation>
    </message>
    <message>
        <source>Write a &amp;report…</source>
        <translation>生成报告(&amp;R)…</translation>
    </message>
    <message>
        <source>&amp;Quit</source>
        <translation>退出(&amp;Q)</translation>
    </message>
    <message>
        <source>&amp;Edit</source>
        <translation>编辑(&amp;E)</translation>
    </message>
    <message>
        <source>&amp;Undo</source>
        <translation>撤销(&amp;U)</translation>
    </message>
    <message>
        <source>&amp;Redo</source>
        <translation>重做(&amp;R)</translation>
    </message>
    <message>
        <source>&amp;Copy this view</source>
        <translation>复制当前视图(&amp;C)</translation>
    </message>
    <message>
        <source>&amp;Models</source>
        <translation>模型(&amp;M)</translation>
    </message>
    <message>
        <source>&amp;Compare models…</source>
        <translation>比较模型(&amp;C)…</translation>
    </message>
    <message>
        <source>&amp;Train and save a model…</source>
        <translation>训练并保存模型(&amp;T)…</translation>
    </message>
    <message>
        <source>&amp;Apply a saved model…</source>
        <translation>应用已保存的模型(&amp;A)…</translation>
    </message>
    <message>
        <source>&amp;View</source>
        <translation>视图(&amp;V)</translation>
    </message>
    <message>
        <source>&amp;Dark theme</source>
        <translation>深色主题(&amp;D)</translation>
    </message>
    <message>
        <source>&amp;Language</source>
        <translation>语言(&amp;L)</translation>
    </message>
    <message>
        <source>The language changes when Evoke next starts.</source>
        <translation>语言将在下次启动 Evoke 时切换。</translation>
    </message>
    <message>
        <source>&amp;Help</source>
        <translation>帮助(&amp;H)</translation>
    </message>
    <message>
        <source>&amp;About Evoke</source>
        <translation>关于 Evoke(&amp;A)</translation>
    </message>
    <message>
        <source>Evoke %1, a workbench for decoding EEG.
Free software under the GPL, version 3 or later.
The Chinese text is model-translated.</source>
        <translation>Evoke %1，脑电解码工作台。
自由软件，遵循 GPL 第 3 版或更高版本。
中文文本由模型翻译。</translation>
    </message>
    <message>
        <source>Main actions</source>
        <translation>主要操作</translation>
    </message>
    <message>
        <source>Compare models…</source>
        <translation>比较模型…</translation>
    </message>
    <message>
        <source>Simulated data</source>
        <translation>模拟数据</translation>
    </message>
    <message>
        <source>Working…</source>
        <translation>正在处理…</translation>
    </message>
    <message>
        <source>A job is running. Stop it and quit? Finished folds are kept.</source>
        <translation>有作业正在运行。要停止并退出吗？已完成的折会保留。</translation>
    </message>
    <message>
        <source>The study has no model yet. Choose Compare models first.</source>
        <translation>研究还没有模型。请先选择“比较模型”。</translation>
    </message>
    <message>
        <source>Train and save a model</source>
        <translation>训练并保存模型</translation>
    </message>
    <message>
        <source>The model to train on all the data:</source>
        <translation>要在全部数据上训练的模型：</translation>
    </message>
    <message>
        <source>Save the model</source>
        <translation>保存模型</translation>
    </message>
    <message>
        <source>Model</source>
        <translation>模型</translation>
    </message>
    <message>
        <source>Train %1</source>
        <translation>训练 %1</translation>
    </message>
    <message>
        <source>The saved model</source>
        <translation>已保存的模型</translation>
    </message>
    <message>
        <source>The recordings to decode</source>
        <translation>要解码的记录</translation>
    </message>
    <message>
        <source>Calibration</source>
        <translation>校准</translation>
    </message>
    <message>
        <source>Labelled trials of each class to calibrate on first:</source>
        <translation>先用于校准的每类带标签试次数：</translation>
    </message>
    <message>
        <source>Save the predictions</source>
        <translation>保存预测</translation>
    </message>
    <message>
        <source>Apply %1</source>
        <translation>应用 %1</translation>
    </message>
    <message>
        <source>People: %1 · Epochs: %2 · Channels: %3 · %4 Hz</source>
        <translation>%1 名被试，%2 个分段，%3 个通道，%4 Hz</translation>
    </message>
    <message>
        <source>Warnings on the Study page: %1</source>
        <translation>“研究”页有 %1 条警告</translation>
    </message>
    <message>
        <source>Runs</source>
        <translation>运行</translation>
    </message>
    <message>
        <source>Summary and tables</source>
        <translation>结论与表格</translation>
    </message>
    <message>
        <source>&amp;Manual</source>
        <translation>手册(&amp;M)</translation>
    </message>
    <message>
        <source>&amp;Glossary</source>
        <translation>术语表(&amp;G)</translation>
    </message>
    <message>
        <source>How to &amp;cite</source>
        <translation>如何引用(&amp;C)</translation>
    </message>
    <message>
        <source>First check who is who on the Files tab, and confirm it there.</source>
        <translation>请先在“文件”选项卡中核对文件归属并确认。</translation>
    </message>
    <message>
        <source>The folder for all figures and tables</source>
        <translation>存放所有图表的文件夹</translation>
    </message>
    <message>
        <source>Export all</source>
        <translation>全部导出</translation>
    </message>
    <message>
        <source>Export a&amp;ll…</source>
        <translation>全部导出(&amp;L)…</translation>
    </message>
</context>
<context>
    <name>evoke::ModelPicker</name>
    <message>
        <source>Models</source>
        <translation>模型</translation>
    </message>
    <message>
        <source>Add a variant</source>
        <translation>添加变体</translation>
    </message>
    <message>
        <source>Network</source>
        <translation>网络</translation>
    </message>
    <message>
        <source>Values to try</source>
        <translation>候选值</translation>
    </message>
    <message>
        <source>or several</source>
        <translation>或多个值</translation>
    </message>
    <message>
        <source>List several values, and the validation trials choose among them.</source>
        <translation>列出多个值，由验证试次从中选择。</translation>
    </message>
</context>
<context>
    <name>evoke::RunBanner</name>
    <message>
        <source>Resume</source>
        <translation>继续</translation>
    </message>
    <message>
        <source>%1. The results below are incomplete.</source>
        <translation>%1。以下结果尚不完整。</translation>
    </message>
    <message>
        <source>%1 was %2, and is now %3</source>
        <translation>%1原为 %2，现为 %3</translation>
    </message>
    <message>
        <source>These results were made with earlier settings: %1.</source>
        <translation>这些结果基于先前的设置：%1。</translation>
    </message>
</context>
<context>
    <name>evoke::RunsPage</name>
    <message>
        <source>Runs</source>
        <translation>运行</translation>
    </message>
    <message>
        <source>Run</source>
        <translation>运行</translation>
    </message>
    <message>
        <source>Study</source>
        <translation>研究</translation>
    </message>
    <message>
        <source>Started</source>
        <translation>开始时间</translation>
    </message>
    <message>
        <source>State</source>
        <translation>状态</translation>
    </message>
    <message>
        <source>Show results</source>
        <translation>显示结果</translation>
    </message>
    <message>
        <source>Resume</source>
        <translation>继续</translation>
    </message>
    <message>
        <source>Compare two runs</source>
        <translation>比较两次运行</translation>
    </message>
    <message>
        <source>The runs that you opened or started, and those beside your recent studies. Hold Ctrl to choose two.</source>
        <translation>您打开或启动过的运行，以及最近研究旁的运行。按住 Ctrl 可选择两个。</translation>
    </message>
</context>
<context>
    <name>evoke::SpellerDialog</name>
    <message>
        <source>Speller</source>
        <translation>拼写器</translation>
    </message>
    <message>
        <source>If every file spells the same</source>
        <translation>若每个文件拼写的内容相同</translation>
    </message>
    <message>
        <source>Or a table of subject and target</source>
        <translation>或含 subject 和 target 列的表格</translation>
    </message>
    <message>
        <source>For the information transfer rate</source>
        <translation>用于计算信息传输率</translation>
    </message>
    <message>
        <source>Events of the rows</source>
        <translation>各行的事件</translation>
    </message>
    <message>
        <source>Events of the columns</source>
        <translation>各列的事件</translation>
    </message>
    <message>
        <source>Each line is a row. If symbols flash singly or in other sets, give each set a line and leave the columns empty.</source>
        <translation>每行文字对应矩阵的一行。若字符单独闪烁或按其他集合闪烁，请每个集合写一行，并将各列的事件留空。</translation>
    </message>
    <message>
        <source>Neither is needed if a channel has the role “Target flag”.</source>
        <translation>若某通道的用途为“目标标志”，则两者都不需要。</translation>
    </message>
    <message>
        <source>No speller</source>
        <translation>不使用拼写器</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>取消</translation>
    </message>
    <message>
        <source>Use it</source>
        <translation>使用</translation>
    </message>
    <message>
        <source>Rows of symbols: %1. Events for them: %2. Give one event for each.</source>
        <translation>字符有 %1 行，事件有 %2 个。请为每行指定一个事件。</translation>
    </message>
    <message>
        <source>Symbols in row %1: %2. Events for the columns: %3. Give one event for each.</source>
        <translation>第 %1 行有 %2 个字符，各列的事件有 %3 个。请为每列指定一个事件。</translation>
    </message>
    <message>
        <source>The event &apos;%1&apos; is given twice.</source>
        <translation>事件“%1”出现了两次。</translation>
    </message>
    <message>
        <source>Give the text or the table, not both.</source>
        <translation>文本和表格只能二选一。</translation>
    </message>
</context>
<context>
    <name>evoke::StartPage</name>
    <message>
        <source>Decode EEG, compare models fairly, and see what they rely on.</source>
        <translation>解码脑电，公平地比较模型，并了解它们的依据。</translation>
    </message>
    <message>
        <source>Drop recordings, a study or a run folder here</source>
        <translation>将记录、研究或运行文件夹拖放到这里</translation>
    </message>
    <message>
        <source>Choose files…</source>
        <translation>选择文件…</translation>
    </message>
    <message>
        <source>Choose a folder…</source>
        <translation>选择文件夹…</translation>
    </message>
    <message>
        <source>Recent</source>
        <translation>最近</translation>
    </message>
    <message>
        <source>Studies and runs that you opened</source>
        <translation>打开过的研究与运行</translation>
    </message>
    <message>
        <source>Simulated examples</source>
        <translation>模拟示例</translation>
    </message>
    <message>
        <source>Try Evoke without data of your own</source>
        <translation>没有自己的数据也能试用 Evoke</translation>
    </message>
    <message>
        <source>Error feedback (ERN, Pe)</source>
        <translation>错误反馈 (ERN, Pe)</translation>
    </message>
    <message>
        <source>Sentence reading (N400, P600)</source>
        <translation>句子阅读 (N400, P600)</translation>
    </message>
    <message>
        <source>P300 speller</source>
        <translation>P300 拼写器</translation>
    </message>
    <message>
        <source>SSVEP with 12 targets</source>
        <translation>12 目标 SSVEP</translation>
    </message>
    <message>
        <source>Hand imagery</source>
        <translation>手部运动想象</translation>
    </message>
    <message>
        <source>Templates</source>
        <translation>模板</translation>
    </message>
    <message>
        <source>For public data sets: you pick the folder</source>
        <translation>适用于公开数据集：只需选择文件夹</translation>
    </message>
    <message>
        <source>Resume</source>
        <translation>继续</translation>
    </message>
</context>
<context>
    <name>evoke::StudyForm</name>
    <message>
        <source>Recordings</source>
        <translation>记录</translation>
    </message>
    <message>
        <source>Preprocessing</source>
        <translation>预处理</translation>
    </message>
    <message>
        <source>Event-related potentials</source>
        <translation>事件相关电位</translation>
    </message>
    <message>
        <source>Motor imagery</source>
        <translation>运动想象</translation>
    </message>
    <message>
        <source>A pattern such as S{subject}.edf</source>
        <translation>文件名模式，如 S{subject}.edf</translation>
    </message>
    <message>
        <source>For arrays: signal=X, labels=y</source>
        <translation>用于数组：signal=X, labels=y</translation>
    </message>
    <message>
        <source>For arrays: time, channel, trial</source>
        <translation>用于数组：time, channel, trial</translation>
    </message>
    <message>
        <source>As the file says</source>
        <translation>以文件为准</translation>
    </message>
    <message>
        <source>For example {name}.tsv</source>
        <translation>例如 {name}.tsv</translation>
    </message>
    <message>
        <source>Standard positions</source>
        <translation>标准位置</translation>
    </message>
    <message>
        <source>All EEG channels</source>
        <translation>全部脑电通道</translation>
    </message>
    <message>
        <source>None</source>
        <translation>无</translation>
    </message>
    <message>
        <source>&apos;average&apos;, or channel names</source>
        <translation>“average”或通道名称</translation>
    </message>
    <message>
        <source>From, to</source>
        <translation>起点, 终点</translation>
    </message>
    <message>
        <source>Each trial</source>
        <translation>逐试次</translation>
    </message>
    <message>
        <source>Running</source>
        <translation>指数滑动</translation>
    </message>
    <message>
        <source>Euclidean</source>
        <translation>欧氏对齐</translation>
    </message>
    <message>
        <source>All</source>
        <translation>全部</translation>
    </message>
    <message>
        <source>For example X1=eog, X2=other</source>
        <translation>例如 X1=eog, X2=other</translation>
    </message>
    <message>
        <source>What the files do not say, or say wrongly</source>
        <translation>文件未说明或说明有误的信息</translation>
    </message>
    <message>
        <source>Events, labels and positions from other files</source>
        <translation>来自其他文件的事件、标签和位置</translation>
    </message>
    <message>
        <source>Slurm cluster</source>
        <translation>Slurm 集群</translation>
    </message>
    <message>
        <source>Settings</source>
        <translation>设置</translation>
    </message>
    <message>
        <source>A separate set, if there is one</source>
        <translation>独立的测试集（如有）</translation>
    </message>
    <message>
        <source>Around events</source>
        <translation>围绕事件</translation>
    </message>
    <message>
        <source>For example 255</source>
        <translation>例如 255</translation>
    </message>
    <message>
        <source>Found by its name</source>
        <translation>按列名查找</translation>
    </message>
    <message>
        <source>Whatever fits</source>
        <translation>自动判断</translation>
    </message>
    <message>
        <source>The first stored sample</source>
        <translation>存储的第一个采样点</translation>
    </message>
    <message>
        <source>The start of the acquisition</source>
        <translation>采集开始时</translation>
    </message>
    <message>
        <source>The time stamps&apos; zero</source>
        <translation>时间戳的零点</translation>
    </message>
    <message>
        <source>The only one</source>
        <translation>唯一的一列</translation>
    </message>
    <message>
        <source>The cluster&apos;s default</source>
        <translation>集群默认值</translation>
    </message>
    <message>
        <source>For example 4G</source>
        <translation>例如 4G</translation>
    </message>
    <message>
        <source>For example 2:00:00</source>
        <translation>例如 2:00:00</translation>
    </message>
</context>
<context>
    <name>evoke::StudyPage</name>
    <message>
        <source>Events</source>
        <translation>事件</translation>
    </message>
    <message>
        <source>Event</source>
        <translation>事件</translation>
    </message>
    <message>
        <source>In the first file</source>
        <translation>首个文件中的数量</translation>
    </message>
    <message>
        <source>Class</source>
        <translation>类别</translation>
    </message>
    <message>
        <source>Flicker (Hz)</source>
        <translation>闪烁频率 (Hz)</translation>
    </message>
    <message>
        <source>What was read</source>
        <translation>读取情况</translation>
    </message>
    <message>
        <source>Events and classes</source>
        <translation>事件与类别</translation>
    </message>
    <message>
        <source>Tick the events to decode. Events with the same class name form one class; of two classes, the second is the positive one.</source>
        <translation>勾选要解码的事件。类别名相同的事件归为一类；若有两类，第二类为阳性类。</translation>
    </message>
    <message>
        <source>Reading the recordings…</source>
        <translation>正在读取记录…</translation>
    </message>
    <message>
        <source>Choose recordings on the Start page, or type a pattern in Files.</source>
        <translation>请在起始页选择记录，或在“文件”中输入文件名模式。</translation>
    </message>
    <message>
        <source>Files: %1 · People: %2 · Epochs: %3</source>
        <translation>%2 名被试的 %1 个文件共得到 %3 个分段。</translation>
    </message>
    <message>
        <source>Decisions</source>
        <translation>判定</translation>
    </message>
    <message>
        <source>Decision</source>
        <translation>判定</translation>
    </message>
    <message>
        <source>Why</source>
        <translation>依据</translation>
    </message>
    <message>
        <source>Speller…</source>
        <translation>拼写器…</translation>
    </message>
    <message>
        <source>Files</source>
        <translation>文件</translation>
    </message>
    <message>
        <source>Channels</source>
        <translation>通道</translation>
    </message>
    <message>
        <source>This is a speller of %1 symbols. Its flashes are the ticked events.</source>
        <translation>这是含 %1 个字符的拼写器，勾选的事件即其闪烁。</translation>
    </message>
    <message>
        <source>No events were found. If a channel holds them, give it the role Trigger on the Channels tab.</source>
        <translation>未找到事件。若事件在某个通道中，请在“通道”选项卡把它的用途设为“触发”。</translation>
    </message>
</context>
<context>
    <name>evoke::TablesPage</name>
    <message>
        <source>Tables</source>
        <translation>表格</translation>
    </message>
    <message>
        <source>Results</source>
        <translation>结果</translation>
    </message>
    <message>
        <source>This run has no such rows.</source>
        <translation>本次运行没有此类数据行。</translation>
    </message>
    <message>
        <source>There are no results yet. Choose Compare models to start a run, or open a run folder.</source>
        <translation>还没有结果。请选择“比较模型”开始运行，或打开一个运行文件夹。</translation>
    </message>
    <message>
        <source>%1, fold %2: failed: %3</source>
        <translation>%1，第 %2 折：失败：%3</translation>
    </message>
    <message>
        <source>Export the table</source>
        <translation>导出表格</translation>
    </message>
    <message>
        <source>%1, fold %2: %3</source>
        <translation>%1，第 %2 折：%3</translation>
    </message>
    <message>
        <source>Summary</source>
        <translation>结论</translation>
    </message>
</context>
</TS>
