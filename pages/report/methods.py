"""A paragraph on each study's method, and the works that it cites."""

from typing import NamedTuple

LUCAS = (
    "Lucas C-G, Abry P, Wendt H, Didier G (2023). Epileptic seizure prediction from eigen-wavelet "
    "multivariate selfsimilarity analysis of multi-channel EEG signals. 31st European Signal "
    "Processing Conference, Helsinki. HAL emse-04216653."
)
GADHOUMI = (
    "Gadhoumi K, Gotman J, Lina JM (2015). Scale invariance properties of intracerebral EEG "
    "improve seizure prediction in mesial temporal lobe epilepsy. PLoS ONE 10(4): e0121182. "
    "doi:10.1371/journal.pone.0121182."
)
PRATIHER = (
    "Pratiher S, Chattoraj S, Mukherjee R (2018). StationPlot: a new non-stationarity "
    "quantification tool for detection of epileptic seizures."
)
FRANCA = (
    "França LGS (2020). Scaling properties and heterogeneous dynamics of epileptic activity. "
    "PhD thesis, University College London."
)
# For a compare study with another method than its own.
SOURCES = {"wavelet_leaders": GADHOUMI, "stationplot": PRATIHER, "chhabra_jensen": FRANCA}


class Methods(NamedTuple):
    text: str  # with the study's settings in braces
    source: str


METHODS = {
    "compare": Methods(
        "The states {states} were compared by the method {method}, with the protocol of Lucas et "
        "al. (2023): rank-sum tests by component, and ROC curves of each window's distance from a "
        "null of reference windows. Because neighbouring windows are not independent, the verdict "
        "rests on two further controls: a null taken from other blocks of recording, and sham "
        "events. Band power went through the same steps.",
        LUCAS,
    ),
    "clusters": Methods(
        "Following França (2020, chapter 6), each seizure was reduced to the first principal "
        "component of its channels' Chhabra-Jensen spectrum widths. These courses were compared by "
        "dynamic time warping (step pattern {steps}) and joined by complete linkage. The best "
        "silhouette was ranked among those of surrogate seizures of one kind with the same "
        "durations. Line length went through the same steps.",
        FRANCA,
    ),
    "forecast": Methods(
        "Following Gadhoumi et al. (2015), features were averaged over 60 s every 15 s, for the "
        "sets {sets}. Linear discriminants on up to three channels, chosen on the training epochs, "
        "voted on each observation of the test time; the set eigen has one discriminant for all "
        "channels. Five preictal votes in a row raised a warning of {persistence} s, which had to "
        "be on for {horizon} s before an onset. Sensitivity was tested against the time in warning "
        "by a binomial test, with Benjamini-Hochberg correction over subjects, sets and "
        "persistences; against the time in warning near each seizure; and against shifted seizure "
        "times. The screening and the formulas of state similarity are FractalEEG's own, since the "
        "paper gives none.",
        GADHOUMI,
    ),
    "classify": Methods(
        "Following Pratiher et al. (2018), segments were described by the convex hulls of their "
        "StationPlots, by common features as a control, and by both. Support vector machines were "
        "tested on {repeats} stratified splits that cut no recording. Standardising, ranking and "
        "tuning used the training part alone. Chance was taken from {shuffles} shuffles of the "
        "labels.",
        PRATIHER,
    ),
    "states": Methods(
        "Following França (2020, chapter 4), the width and height of the Chhabra-Jensen spectrum "
        "were compared between labelled states, with delta power as the control. Within a subject, "
        "the variance that the states explain was ranked among that of labels shifted in time. "
        "Between subjects, a repeated-measures ANOVA had the Greenhouse-Geisser correction.",
        FRANCA,
    ),
    "longterm": Methods(
        "Following França (2020, chapter 7), an epoch was extreme if its Chhabra-Jensen spectrum "
        "width lay at least {sds} SD above the mean of the subject's recordings labelled "
        "{baseline}. Welch's test compared the rise in the share of extreme epochs between groups, "
        "with the subject as the unit. Line length went through the same steps.",
        FRANCA,
    ),
    "stability": Methods(
        "Following França (2020), each estimator was run on simulated processes with known "
        "exponents, as they are and after each epoch's z-score and sigmoid. No EEG was used.",
        FRANCA,
    ),
    "redundancy": Methods(
        "Following França (2020), each feature was set against plain features over a subject's "
        "epochs, by Pearson's r and the Gaussian-copula mutual information, as the median over "
        "channels. Chance was taken from plain features shifted in time.",
        FRANCA,
    ),
    "sweep": Methods(
        "Following França (2020), the Chhabra-Jensen spectrum width was measured at several "
        "sampling rates and epoch lengths. Its effect size is the ictal mean less the mean outside "
        "seizures, over the SD outside seizures. Line length went through the same steps.",
        FRANCA,
    ),
}
