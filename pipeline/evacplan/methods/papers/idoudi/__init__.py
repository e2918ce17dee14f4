"""`fixed` and `dynamic`: shelter allocation around C-logit assignment (Idoudi et al. 2022)."""
