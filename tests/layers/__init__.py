"""The check behind `scripts/check-layers`. `rust/` finds what each module imports, and `rules/` judges it."""
