"""Production and distribution over time: Jafari, Chiniforooshan and Zabihi."""
