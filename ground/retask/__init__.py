"""Which move to a repeat orbit would show a region more often (after Salov, Protsenko and Khubbiev)."""
