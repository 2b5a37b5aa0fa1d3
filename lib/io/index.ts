export { type ArrayFileOptions, readNpy, writeNpy } from './npy.js';
export { readMatrix } from './read-matrix.js';
export { type Pairs, type RatingsFileOptions, readPairs, readRatings } from './read-ratings.js';
export { loadModel, saveModel } from './model-file.js';
