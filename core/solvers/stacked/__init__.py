"""Systems of several variables under a linear model of coregionalisation."""
