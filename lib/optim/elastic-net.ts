import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { asRow } from '../linalg/dense.js';

/** The backend's `elasticNets`, for one target. */
export function solveElasticNet(
  {
    gram,
    correlations,
    lambda,
    ridge,
  }: { gram: Matrix; correlations: Float64Array; lambda: number; ridge: number },
  code: Float64Array,
): void {
  backend().elasticNets(
    { gram, correlations: asRow(correlations) },
    Float64Array.of(lambda),
    Float64Array.of(ridge),
    asRow(code),
  );
}
