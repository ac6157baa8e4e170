#pragma once

#include <Eigen/Core>
#include <QDir>
#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QMap>
#include <QProcess>
#include <QRegularExpression>
#include <QStringList>
#include <algorithm>
#include <complex>
#include <map>
#include <random>
#include <set>
#include <span>
