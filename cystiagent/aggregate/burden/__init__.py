"""The health burden and cost of cysticercosis, after Trevisan et al. (2016)."""
