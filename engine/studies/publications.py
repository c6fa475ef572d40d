"""The works that the studies follow, as a report cites them."""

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
DAN = (
    "Dan J, Pale U, Amirshahi A, et al. (2024). SzCORE: Seizure Community Open-Source Research "
    "Evaluation framework for the validation of electroencephalography-based automated seizure "
    "detection algorithms. Epilepsia. doi:10.1111/epi.18113."
)
# For a compare study with another method than its own.
SOURCES = {"wavelet_leaders": GADHOUMI, "stationplot": PRATIHER, "chhabra_jensen": FRANCA}
