% It has a file of its own, which `ozspace MODEL.mzn` empties for a model that declares the name.
annotation random;
