"""Formats that are known but not read: what each is called, and how to get EDF from it."""

import re
from pathlib import Path
from typing import NamedTuple

from .parts import sibling


class _Format(NamedTuple):
    title: str
    way_out: str
    endings: str = ""  # lower-case, of its files or of its folder
    magic: bytes = b""  # a pattern for the first bytes
    beside: str = ""  # the ending of a file that gives away a .eeg or .dat of its name


def _export(program: str) -> str:
    return f"Export the recording as EDF from {program}."


def _convert(reader: str) -> str:
    return f"Read it with {reader}, and save the EEG as EDF or FIF."


_FORMATS = (
    _Format(
        "Lab Streaming Layer's XDF format",
        "Open it in MNELAB or EEGLAB, choose the EEG stream, and export that as EDF.",
        ".xdf .xdfz .xdf.gz",
        rb"XDF:",
    ),
    _Format("Micromed's TRC format", _export("SystemPlus"), ".trc .vwr", rb"(?i)\* MICROMED"),
    _Format(
        "the format of Natus (XLTEK)",
        _export("NeuroWorks"),
        ".erd .etc .ent .stc .snc",
        b"",
        ".stc",
    ),
    _Format("Nicolet's own .e format", _export("the Nicolet software"), ".e"),
    _Format("the MEF format", _convert("pymef"), ".mef .mefd .timd .segd .tdat .tmet .tidx"),
    _Format("the MED format", _convert("dhn-med-py"), ".medd"),
    _Format("the NWB format", _convert("PyNWB"), ".nwb"),
    _Format("Neuralynx's format", _convert("MNE"), ".ncs .nse .ntt .nrd", rb"#+ Neuralynx"),
    _Format(
        "Blackrock's format",
        _convert("MNE or Neo"),
        ".ns1 .ns2 .ns3 .ns4 .ns5 .ns6",
        rb"NEURAL(CD|SG|EV)|BRSMPGRP|BREVENTS",
    ),
    _Format("ANT Neuro's CNT format", _export("eego or asa"), "", rb"(RIFF.{4}|RF64.{8})CNT "),
    _Format(
        "Neuroscan's format for epochs and averages",
        "Give the continuous .cnt file instead.",
        ".avg",
        rb"Version 3\.0\0",
    ),
    _Format(
        "Cadwell's format", _export("Arc or Easy"), ".ezdata .ezdataindex .eas .ez3 .arc .flex"
    ),
    _Format("Compumedics' format", _export("Profusion"), ".sdy .rda .slp"),
    _Format("the DICOM format", _export("the program that wrote it"), ".dcm", rb".{128}DICM"),
    _Format(
        "PhysioNet's WFDB format", "Convert it to EDF with WFDB's mit2edf.", ".hea", b"", ".hea"
    ),
    _Format("Spike2's format", _export("Spike2"), ".smr .smrx", rb"..\(C\) CED"),
    _Format("Intan's format", _convert("Neo"), ".rhd .rhs", rb"\x02\x27\x91\xc6|\xac\x27\x91\xd6"),
    _Format("Plexon's format", _convert("Neo"), ".plx .pl2", rb"PLEX"),
    _Format("Axon's ABF format", _convert("Neo"), ".abf", rb"ABF[ 2]"),
    _Format("the format of Open Ephys", _convert("Neo"), ".continuous .oebin"),
    _Format("Tucker-Davis' format", _convert("Neo"), ".tsq .tev .sev"),
    _Format("BIOPAC's format", _export("AcqKnowledge"), ".acq"),
    _Format("LabChart's format", _export("LabChart"), ".adicht"),
    _Format("Embla's format", _export("RemLogic"), ".ebm", rb"Embla data file"),
    _Format("Stellate's format", _export("Harmonie"), ".sts", b"", ".sts"),
    _Format("Neuroelectrics' format", _export("NIC"), ".nedf"),
    _Format("Nexstim's format", _convert("MNE"), ".nxe"),
    _Format("BCI2000's format", _convert("BCI2kReader"), "", rb"BCI2000V=|HeaderLen="),
    _Format("OpenViBE's format", "Convert it to EDF with openvibe-convert.", ".ov"),
    _Format("CTF's format for MEG", _convert("MNE"), ".ds .meg4 .res4", rb"MEG4[12](CP|RS)"),
    _Format("KIT's format for MEG", _convert("MNE"), ".sqd .con"),
    _Format("4D's format for MEG", _convert("MNE"), ",rfdc"),
    _Format("the SNIRF format, for fNIRS", "Give the EEG's own file instead.", ".snirf"),
    _Format("EGI's MFF format, packed", "Unpack it as a zip, and give the folder.", ".mff"),
    _Format("HDF5, in a layout of its own", _convert("h5py"), ".h5 .hdf5", rb"\x89HDF\r\n"),
)
_COMMON = (".eeg", ".dat", ".sig")


def refusal(path: Path, head: bytes, name: str) -> str | None:
    """The name counts first, since several of these formats are HDF5 inside."""
    lower = path.name.lower()
    named = (each for each in _FORMATS if lower.endswith(tuple(each.endings.split())))
    marked = (each for each in _FORMATS if each.magic and re.match(each.magic, head, re.DOTALL))
    accompanied = (
        each
        for each in _FORMATS
        if each.beside and path.suffix.lower() in _COMMON and sibling(path, each.beside)
    )
    if found := next(named, None) or next(marked, None) or next(accompanied, None):
        return f"{name} is in {found.title}, which cannot be read. {found.way_out}"
    return None
