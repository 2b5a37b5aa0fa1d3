export { aisImpute } from './ais-impute.js';
export { refitSingularValues } from './refit.js';
export { softImpute } from './soft-impute.js';
export { complete } from './complete.js';
export { CompletionModel, type Prediction, type Predictions } from './model.js';
