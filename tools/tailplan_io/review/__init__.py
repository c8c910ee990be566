"""A worksheet's file, read with an eye for what its rows really mean.

Each function reads as the public readers do, and then says where the file does not look like what
the model assumes, with the option that would put it right.
"""
