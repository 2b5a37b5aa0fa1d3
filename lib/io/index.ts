export type { VariableInfo } from './arrays/variables.js';
export { readFrames, readImage, readImages } from './frames.js';
export type { PngOptions } from './images/png.js';
export { listImages } from './images/sequence.js';
export { loadModel, saveModel } from './model-file.js';
export type { ImageOptions, PairsOptions, ReadOptions } from './options.js';
export {
  listVariables,
  readData,
  readMatrix,
  readNpy,
  readPairs,
  readRatings,
  readTable,
  readTensor,
} from './read.js';
export type { Data } from './reshape.js';
export { loadStream, saveStream, type Stream } from './stream-file.js';
export type { Pairs } from './text/ratings.js';
export {
  type Writable,
  writeCsv,
  writeData,
  writeFilledTable,
  writeMatrixMarket,
  writeNpy,
  writeNpz,
  writePng,
  writeTns,
} from './write.js';
export { writePly } from './arrays/ply.js';
