"""How a network falls apart.

Masuya & Saito, "Evaluation Methods of System Connectivity of Road Network During Seismic Disaster".
"""
