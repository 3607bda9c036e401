"""Certification with no instructions: grades a client by the traffic that it sends anyway."""
