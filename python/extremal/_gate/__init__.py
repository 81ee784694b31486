"""The one way in: any input becomes values, labels and a reading, for one site or for many."""
