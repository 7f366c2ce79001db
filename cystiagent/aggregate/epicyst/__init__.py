"""EPICYST, the compartmental model of Winskill et al. (2017). Time is in months."""
