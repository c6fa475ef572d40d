"""DFA, MF-DFA and MF-DMA."""
