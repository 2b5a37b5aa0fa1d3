export { type ArrayFileOptions, readNpy, writeNpy } from './npy.js';
export { readMatrix } from './read-matrix.js';
export { type RatingsFileOptions, readRatings } from './read-ratings.js';
