"""What MNE and scikit-learn need to repeat a time course."""

import numpy as np
from scipy import sparse
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis


def class_means(epochs):
    """People x classes x channels x time."""
    labels, people = np.array(epochs["labels"]), np.array(epochs["subjects"])
    return np.array(
        [
            [epochs["data"][(people == person) & (labels == label)].mean(0, dtype=float) for label in np.unique(labels)]
            for person in np.unique(people)
        ]
    )


def adjacency_of(found, channels):
    return sparse.coo_array([[float(b in found["neighbours"][a]) for b in channels] for a in channels])


def discriminant(training, **options):
    trials, channels, _ = training.shape
    return LinearDiscriminantAnalysis(solver="lsqr", shrinkage=channels / (channels + trials), **options)
