"""The mean-burden model of José et al. (2018), with drugs and vaccination."""
