// Written by `npm run generate` from the declarations.

import * as clustering from '../clustering/index.js';
import * as completion from '../completion/index.js';
import * as features from '../features/index.js';
import * as linalg from '../linalg/index.js';
import * as outliers from '../outliers/index.js';
import * as psd from '../psd/index.js';
import * as ranking from '../ranking/index.js';
import * as rpca from '../rpca/index.js';
import * as tensor from '../tensor/index.js';
import * as vision from '../vision/index.js';
import { type Twin, twin } from './twin.js';

/** Nuclear-norm completion of a large sparse matrix, by accelerated inexact Soft-Impute. */
export const aisImpute: Twin<typeof completion.aisImpute> = twin(completion.aisImpute);
/** Completion with a concave penalty, which leaves the large singular values unshrunk. */
export const aisImputeNonconvex: Twin<typeof completion.aisImputeNonconvex> = twin(completion.aisImputeNonconvex);
/** Completes a sparse tensor that is low-rank in only some of its modes, by the scaled latent nuclear norm. */
export const aisImputeTensor: Twin<typeof tensor.aisImputeTensor> = twin(tensor.aisImputeTensor);
/** Ridge alternating least squares, with optional biases and weights. */
export const als: Twin<typeof completion.als> = twin(completion.als);
/** Personal rankings at scale, from pairwise comparisons or from ratings that it turns into those. */
export const altSvm: Twin<typeof ranking.altSvm> = twin(ranking.altSvm);
/** Shrinks the singular values of a large matrix by a threshold, using the power method. */
export const approximateSvt: Twin<typeof linalg.approximateSvt> = twin(linalg.approximateSvt);
/** Splits the rows of a regression into groups that each follow a sparse model of their own, by a convex problem. */
export const autoGroupedSparse: Twin<typeof clustering.autoGroupedSparse> = twin(clustering.autoGroupedSparse);
/** Completes a tensor as a sum of rank-one tensors, by Gibbs sampling: nothing to tune. */
export const bayesianCp: Twin<typeof tensor.bayesianCp> = twin(tensor.bayesianCp);
/** Bayesian matrix factorisation by Gibbs sampling: nothing to tune, and it knows its errors. */
export const bayesianMf: Twin<typeof completion.bayesianMf> = twin(completion.bayesianMf);
/** Bi-factored gradient descent, for completion, matrix sensing or any strongly convex function. */
export const bfgd: Twin<typeof completion.bfgd> = twin(completion.bfgd);
/** Bi-factored gradient descent for yes/no entries: 1-bit completion and logistic PCA. */
export const bfgdSmooth: Twin<typeof completion.bfgdSmooth> = twin(completion.bfgdSmooth);
/** Second-order completion that does not shrink large singular values, for hard patterns of gaps. */
export const bilinearVarPro: Twin<typeof completion.bilinearVarPro> = twin(completion.bilinearVarPro);
/** Directions that tell classes apart, each for the pairs of classes that the earlier ones still confuse. */
export const cda: Twin<typeof features.cda> = twin(features.cda);
/** The Cholesky factor of a positive definite matrix. */
export const cholesky: Twin<typeof linalg.cholesky> = twin(linalg.cholesky);
/** Cleans samples that have gross errors or gaps, and clusters them by subspace, at once. */
export const clustEn: Twin<typeof clustering.clustEn> = twin(clustering.clustEn);
/** Clusters samples that lie near a union of subspaces, with no tuning. */
export const clusterSubspaces: Twin<typeof clustering.clusterSubspaces> = twin(clustering.clusterSubspaces);
/** Learns a model that fills in the missing entries of a matrix, with no tuning. */
export const complete: Twin<typeof completion.complete> = twin(completion.complete);
/** Fills the gaps of new samples from a known subspace, by least squares. */
export const completeFromSubspace: Twin<typeof completion.completeFromSubspace> = twin(completion.completeFromSubspace);
/** Fills in the missing entries of a tensor, with no tuning. */
export const completeTensor: Twin<typeof tensor.completeTensor> = twin(tensor.completeTensor);
/** `pcp` for a matrix that is known only through an orthogonal projection of it. */
export const compressivePcp: Twin<typeof rpca.compressivePcp> = twin(rpca.compressivePcp);
/** Personal rankings from a convex problem, with a bound on the nuclear norm of the scores. It holds them all, so it suits small problems. */
export const convexRanking: Twin<typeof ranking.convexRanking> = twin(ranking.convexRanking);
/** Principal directions where up to half of the samples are arbitrary, even with as many dimensions as samples. */
export const dhrPca: Twin<typeof outliers.dhrPca> = twin(outliers.dhrPca);
/** The eigenvalues and eigenvectors of a symmetric matrix. */
export const eigh: Twin<typeof linalg.eigh> = twin(linalg.eigh);
/** The fundamental matrix of every two views that share enough points, by the normalised eight-point algorithm. */
export const estimateFundamentals: Twin<typeof vision.estimateFundamentals> = twin(vision.estimateFundamentals);
/** Suggests a rank: where the ratio of one singular value to the next is largest. */
export const estimateRankByGap: Twin<typeof linalg.estimateRankByGap> = twin(linalg.estimateRankByGap);
/** A split at a known rank, steadied by an elastic net on the singular values; no SVD in its loop. */
export const factEn: Twin<typeof rpca.factEn> = twin(rpca.factEn);
/** Gaussian-process regression through the low-rank kernel that `factSpsd` finds. */
export const factGp: Twin<typeof psd.factGp> = twin(psd.factGp);
/** A low-rank fit in which each column has its own offset and noise. It finds its rank, and needs no lambda. */
export const factorAnalysis: Twin<typeof completion.factorAnalysis> = twin(completion.factorAnalysis);
/** A quick surface under unknown lights: factor the pictures at rank 3, and make the normals integrable. */
export const factorPhotometricStereo: Twin<typeof vision.factorPhotometricStereo> = twin(vision.factorPhotometricStereo);
/** A positive semidefinite fit of low rank to a kernel or a covariance that has gross errors. */
export const factSpsd: Twin<typeof psd.factSpsd> = twin(psd.factSpsd);
/** A linear, Gaussian or Pearson kernel between the rows of a table. */
export const featureKernel: Twin<typeof completion.featureKernel> = twin(completion.featureKernel);
/** Finds the samples that do not belong, and the subspace of the rest, with no tuning. */
export const findOutliers: Twin<typeof outliers.findOutliers> = twin(outliers.findOutliers);
/** The fastest split at a known rank: each step is linear in the rows and in the columns. */
export const fixedRankFfp: Twin<typeof rpca.fixedRankFfp> = twin(rpca.fixedRankFfp);
/** Random Fourier features, whose linear kernel is close to the Gaussian kernel. */
export const fourierFeatures: Twin<typeof completion.fourierFeatures> = twin(completion.fourierFeatures);
/** Learns a basis of normals from pictures of different mirror-symmetric objects, each under its own unknown light. */
export const generalizedPhotometricStereo: Twin<typeof vision.generalizedPhotometricStereo> = twin(vision.generalizedPhotometricStereo);
/** Learns, for each visual word, a map of weights and a power that pool its responses on a grid into one number that tells classes apart. */
export const geometricLpPooling: Twin<typeof features.geometricLpPooling> = twin(features.geometricLpPooling);
/** A kernel on a graph's nodes, which weights each frequency l of its Laplacian. */
export const graphKernel: Twin<typeof completion.graphKernel> = twin(completion.graphKernel);
/** Recovers the subspaces, and their number, from samples with hardly any noise. */
export const greedySubspaceRecovery: Twin<typeof clustering.greedySubspaceRecovery> = twin(clustering.greedySubspaceRecovery);
/** Low-rank subspace clustering with a strictly convex penalty, so that like samples stay together. */
export const groupLowRankClustering: Twin<typeof clustering.groupLowRankClustering> = twin(clustering.groupLowRankClustering);
/** Sparse subspace clustering with an elastic net, so that like samples stay together. */
export const groupSparseClustering: Twin<typeof clustering.groupSparseClustering> = twin(clustering.groupSparseClustering);
/** A split with concave Schatten-p and l_q penalties, which shrink large values less than `pcp`. */
export const gsrpca: Twin<typeof rpca.gsrpca> = twin(rpca.gsrpca);
/** PCA, with a mean, of data with gaps, by power factorisation. */
export const incompletePca: Twin<typeof completion.incompletePca> = twin(completion.incompletePca);
/** Probabilistic PCA of incomplete samples, which also learns the level of the noise. */
export const incompletePpca: Twin<typeof completion.incompletePpca> = twin(completion.incompletePpca);
/** Scores each sample by how far leaving it out moves the subspace of plain PCA. */
export const influenceOutliers: Twin<typeof outliers.influenceOutliers> = twin(outliers.influenceOutliers);
/** A split at a known rank by gradient descent within known feature spaces, where it survives most entries corrupt. */
export const informedRpca: Twin<typeof rpca.informedRpca> = twin(rpca.informedRpca);
/** The surface whose slopes are nearest to those of a map of normals, on a mask of any shape. */
export const integrateNormals: Twin<typeof vision.integrateNormals> = twin(vision.integrateNormals);
/** PCA that smoothly discounts the samples that are far from its subspace, by reweighting. */
export const irlsOutlierPca: Twin<typeof outliers.irlsOutlierPca> = twin(outliers.irlsOutlierPca);
/** PCA, with a mean, that discounts corrupt entries by iteratively reweighted least squares. */
export const irlsRpca: Twin<typeof rpca.irlsRpca> = twin(rpca.irlsRpca);
/** `dhrPca` from a kernel matrix, for components that are not linear. */
export const kernelDhrPca: Twin<typeof outliers.kernelDhrPca> = twin(outliers.kernelDhrPca);
/** `scalableLowRankClustering` with a kernel, for samples on curved manifolds. */
export const kernelScalableClustering: Twin<typeof clustering.kernelScalableClustering> = twin(clustering.kernelScalableClustering);
/** Kernel regression that fills in a matrix, wholly unseen rows and columns included. */
export const kkmcex: Twin<typeof completion.kkmcex> = twin(completion.kkmcex);
/** A feature map for a matrix's entries, from features or kernels of its rows and its columns. */
export const kroneckerFeatures: Twin<typeof completion.kroneckerFeatures> = twin(completion.kroneckerFeatures);
/** A dictionary in which each sample takes a fixed few atoms. */
export const ksvd: Twin<typeof features.ksvd> = twin(features.ksvd);
/** Least absolute errors at a known rank, by sign gradients and exact line searches; no penalty to choose. */
export const l1ArgApprox: Twin<typeof rpca.l1ArgApprox> = twin(rpca.l1ArgApprox);
/** Least absolute errors at a known rank, along true descent directions from a dual problem. */
export const l1ArgDual: Twin<typeof rpca.l1ArgDual> = twin(rpca.l1ArgDual);
/** Flags the samples that the others can add up to only with a large l1 norm; most may be outliers. */
export const l1Outliers: Twin<typeof outliers.l1Outliers> = twin(outliers.l1Outliers);
/** Normals and albedo under known lights, by least absolute errors on each pixel. */
export const l1PhotometricStereo: Twin<typeof vision.l1PhotometricStereo> = twin(vision.l1PhotometricStereo);
/** Solves a x = b in the least-squares sense, for any shape and rank, by the SVD. */
export const leastSquares: Twin<typeof linalg.leastSquares> = twin(linalg.leastSquares);
/** `cda` on each sample's local mean, for classes that are each several clusters. */
export const localCda: Twin<typeof features.localCda> = twin(features.localCda);
/** Fills a table from mixtures of Gaussians, so that each group of rows has a subspace of its own. */
export const localSubspaces: Twin<typeof completion.localSubspaces> = twin(completion.localSubspaces);
/** Splits off what is needed for no sample to have much leverage, and takes the components of the rest. */
export const lowLeverageDecomposition: Twin<typeof outliers.lowLeverageDecomposition> = twin(outliers.lowLeverageDecomposition);
/** Completes a tensor by shrinking all but the largest singular values of each unfolding. */
export const lrtcTnn: Twin<typeof tensor.lrtcTnn> = twin(tensor.lrtcTnn);
/** Matches pictures to a gallery with one of each object, when all their lights are unknown. */
export const matchAcrossIllumination: Twin<typeof vision.matchAcrossIllumination> = twin(vision.matchAcrossIllumination);
/** Components that maximise the sum of absolute coordinates, each with a certificate of how near the optimum it is. */
export const mdrPca: Twin<typeof outliers.mdrPca> = twin(outliers.mdrPca);
/** A graph of how alike samples are, with one edge for each group of features, for spreading labels. */
export const multiEdgeGraph: Twin<typeof clustering.multiEdgeGraph> = twin(clustering.multiEdgeGraph);
/** A matrix as sparse layers of rank one, which are overlapping biclusters, fitted jointly with no penalty to set. */
export const multiLayerSparseSvd: Twin<typeof features.multiLayerSparseSvd> = twin(features.multiLayerSparseSvd);
/** The product of a dense, sparse or low-rank matrix with a dense one. */
export const multiply: Twin<typeof linalg.multiply> = twin(linalg.multiply);
/** The fundamental matrices of every two cameras, each of which takes a point P to K R' (P - centre). */
export const multiviewFundamental: Twin<typeof vision.multiviewFundamental> = twin(vision.multiviewFundamental);
/** For each sample, finds others that lie in the same subspace. */
export const nearestSubspaceNeighbors: Twin<typeof clustering.nearestSubspaceNeighbors> = twin(clustering.nearestSubspaceNeighbors);
/** Factored completion penalised by the nuclear norm less the Frobenius norm. */
export const nnfn: Twin<typeof completion.nnfn> = twin(completion.nnfn);
/** Completion penalised by the nuclear norm less the Frobenius norm; it finds its own rank. */
export const nnfnProximal: Twin<typeof completion.nnfnProximal> = twin(completion.nnfnProximal);
/** Completes a sparse tensor that is low-rank in several modes at once, with a concave penalty on each. */
export const nort: Twin<typeof tensor.nort> = twin(tensor.nort);
/** Completes or cleans a tensor in which some observed entries are gross errors. */
export const nortRobust: Twin<typeof tensor.nortRobust> = twin(tensor.nortRobust);
/** The error of a deforming shape under known orthographic cameras, for `bilinearVarPro`. */
export const nrsfmOperator: Twin<typeof vision.nrsfmOperator> = twin(vision.nrsfmOperator);
/** Clusters samples by subspace, from the graph of their nearest subspace neighbours. */
export const nsnSpectral: Twin<typeof clustering.nsnSpectral> = twin(clustering.nsnSpectral);
/** The leading eigenpairs of a positive semidefinite matrix, from products and QR alone. */
export const orthogonalIteration: Twin<typeof linalg.orthogonalIteration> = twin(linalg.orthogonalIteration);
/** Separates whole outlying samples from a matrix of low rank, exactly, by convex optimisation. */
export const outlierPursuit: Twin<typeof outliers.outlierPursuit> = twin(outliers.outlierPursuit);
/** One-pass PCA of data with gaps, from the covariance of each pair of columns. */
export const pairwisePca: Twin<typeof completion.pairwisePca> = twin(completion.pairwisePca);
/** The largest singular values and their vectors, by restarted block Lanczos. */
export const partialSvd: Twin<typeof linalg.partialSvd> = twin(linalg.partialSvd);
/** Alternating least squares on disjoint sets of entries: provable, but hungry for data. */
export const partitionAltMin: Twin<typeof completion.partitionAltMin> = twin(completion.partitionAltMin);
/** Principal component pursuit: splits a matrix into low-rank plus sparse, at any rank. */
export const pcp: Twin<typeof rpca.pcp> = twin(rpca.pcp);
/** `pcp` guided by a rough estimate of the low-rank part, by features that span it, or by both. */
export const pcps: Twin<typeof rpca.pcps> = twin(rpca.pcps);
/** Normals, albedo and depth from photographs of a still object under different lights, with no tuning. */
export const photometricStereo: Twin<typeof vision.photometricStereo> = twin(vision.photometricStereo);
/** The pseudo object space error of point tracks, with which `bilinearVarPro` finds projective cameras and points from no initial guess. */
export const poseOperator: Twin<typeof vision.poseOperator> = twin(vision.poseOperator);
/** The best approximation of a given rank, by alternating products and QR. */
export const powerFactorization: Twin<typeof linalg.powerFactorization> = twin(linalg.powerFactorization);
/** Completion of clean data by alternating least squares with no ridge, and QR between the steps. */
export const powerFactorizationComplete: Twin<typeof completion.powerFactorizationComplete> = twin(completion.powerFactorizationComplete);
/** A split with no rank and no weight to give, far past where `pcp` breaks down; for small matrices. */
export const pseudoBayesRpca: Twin<typeof rpca.pseudoBayesRpca> = twin(rpca.pseudoBayesRpca);
/** Factors a matrix into orthonormal columns times an upper triangle. */
export const qr: Twin<typeof linalg.qr> = twin(linalg.qr);
/** Flags the samples that a random walk on their sparse self-representation rarely visits; for few samples of many dimensions. */
export const randomWalkOutliers: Twin<typeof outliers.randomWalkOutliers> = twin(outliers.randomWalkOutliers);
/** Random sample consensus: finds a subspace of low dimension even where most samples are outliers. */
export const ransacPca: Twin<typeof outliers.ransacPca> = twin(outliers.ransacPca);
/** Cameras and points from tracks: `startingCameras`, `recoverCameraLocations`, triangulation and a bundle adjustment. */
export const reconstructScene: Twin<typeof vision.reconstructScene> = twin(vision.reconstructScene);
/** Camera centres from pairwise essential matrices and known rotations, through `refineFundamentalMatrices`. */
export const recoverCameraLocations: Twin<typeof vision.recoverCameraLocations> = twin(vision.recoverCameraLocations);
/** Refines a rough fill of a sequence of pictures, a row for each, by `pcps` with that fill as its prior and its features. */
export const refineCompletion: Twin<typeof vision.refineCompletion> = twin(vision.refineCompletion);
/** Turns noisy, partly wrong and partly missing fundamental or essential matrices into one consistent, complete set. */
export const refineFundamentalMatrices: Twin<typeof vision.refineFundamentalMatrices> = twin(vision.refineFundamentalMatrices);
/** Better normals and lights, where the lights are a few degrees off. */
export const refinePhotometricLights: Twin<typeof vision.refinePhotometricLights> = twin(vision.refinePhotometricLights);
/** Undoes the shrinkage of a nuclear-norm fit by refitting its singular values alone. */
export const refitSingularValues: Twin<typeof completion.refitSingularValues> = twin(completion.refitSingularValues);
/** Clusters samples by subspace, from the largest coefficients of ridge regressions on each other. Past a few thousand samples its time is linear in them. */
export const ridgeClustering: Twin<typeof clustering.ridgeClustering> = twin(clustering.ridgeClustering);
/** Factored completion with a concave loss, for entries of which some are gross outliers. */
export const rmfnl: Twin<typeof completion.rmfnl> = twin(completion.rmfnl);
/** Embeds samples so that neighbours keep their distances, despite wrong ones, while it spreads them, or their classes, apart. */
export const robustCmvu: Twin<typeof psd.robustCmvu> = twin(psd.robustCmvu);
/** Fits a subspace to the majority of the samples, and flags those that are far within it or far from it. */
export const robustDistances: Twin<typeof outliers.robustDistances> = twin(outliers.robustDistances);
/** Learns a kernel between samples from `links`, with 1 for pairs that belong together and 0 for pairs that do not, some of them wrong. */
export const robustKernelLearning: Twin<typeof psd.robustKernelLearning> = twin(psd.robustKernelLearning);
/** Separates a matrix into a low-rank part and sparse corruption, with no tuning. */
export const robustPca: Twin<typeof rpca.robustPca> = twin(rpca.robustPca);
/** Completes a positive semidefinite matrix from a few entries, some of them corrupt, in memory that follows the entries. */
export const robustPsdCompletion: Twin<typeof psd.robustPsdCompletion> = twin(psd.robustPsdCompletion);
/** A low-rank positive semidefinite Z = X X' from measurements tr(Q Z), some of them grossly wrong. */
export const robustSdp: Twin<typeof psd.robustSdp> = twin(psd.robustSdp);
/** Factors a matrix of similarities as X X' with no negative entry in X, despite outliers and gaps. */
export const robustSymmetricNmf: Twin<typeof psd.robustSymmetricNmf> = twin(psd.robustSymmetricNmf);
/** Robust orthogonal matrix factorisation: a fast split at a known rank, optionally non-negative. */
export const romf: Twin<typeof rpca.romf> = twin(rpca.romf);
/** `romf` from a bound on the rank, which it cuts at a gap once the gross errors are out. */
export const romfRankEstimate: Twin<typeof rpca.romfRankEstimate> = twin(rpca.romfRankEstimate);
/** Ridge regression on a feature map: the task of `kkmcex`, in time linear in the entries. */
export const rrmcex: Twin<typeof completion.rrmcex> = twin(completion.rrmcex);
/** Normals and albedo under known lights, despite shadows and highlights, by sparse Bayesian learning on each pixel. */
export const sblPhotometricStereo: Twin<typeof vision.sblPhotometricStereo> = twin(vision.sblPhotometricStereo);
/** Clusters very many samples by subspace in linear time and memory, through a small summary of them. */
export const scalableLowRankClustering: Twin<typeof clustering.scalableLowRankClustering> = twin(clustering.scalableLowRankClustering);
/** One direction of high variance that uses few variables, from a covariance matrix. */
export const sdpSparsePca: Twin<typeof psd.sdpSparsePca> = twin(psd.sdpSparsePca);
/** Groups tracked points by the rigid body that they are on, with no tuning. */
export const segmentMotions: Twin<typeof vision.segmentMotions> = twin(vision.segmentMotions);
/** Splits one picture of a known class of objects into its light, an identity that is free of it, and its shadows. */
export const separateIllumination: Twin<typeof vision.separateIllumination> = twin(vision.separateIllumination);
/** Replaces each singular value s by the y that minimises (y - s)^2 / 2 + lambda kappa(y). */
export const shrinkSingularValues: Twin<typeof linalg.shrinkSingularValues> = twin(linalg.shrinkSingularValues);
/** Nuclear-norm completion by filling in and soft-thresholding, over and over. */
export const softImpute: Twin<typeof completion.softImpute> = twin(completion.softImpute);
/** Solves a x = b for a positive definite a, by Cholesky. */
export const solvePositiveDefinite: Twin<typeof linalg.solvePositiveDefinite> = twin(linalg.solvePositiveDefinite);
/** `cda` with directions that each use few columns. */
export const sparseCda: Twin<typeof features.sparseCda> = twin(features.sparseCda);
/** `localCda` with directions that each use few columns. */
export const sparseLocalCda: Twin<typeof features.sparseLocalCda> = twin(features.sparseLocalCda);
/** Sparse principal components with nothing to tune, by variational Bayes and the BIC. */
export const sparsePcaVb: Twin<typeof features.sparsePcaVb> = twin(features.sparsePcaVb);
/** `sparsePcaVb` on the columns whose variance stands out, for very many of them. */
export const sparsePcaVbTwoStage: Twin<typeof features.sparsePcaVbTwoStage> = twin(features.sparsePcaVbTwoStage);
/** The sum of a sparse and a low-rank matrix, as an operator that never forms it. */
export const sparsePlusLowRank: Twin<typeof linalg.sparsePlusLowRank> = twin(linalg.sparsePlusLowRank);
/** One sparse layer of rank one, from a matrix with gaps or weights, by solving each half-step exactly. */
export const sparseRankOneMissing: Twin<typeof features.sparseRankOneMissing> = twin(features.sparseRankOneMissing);
/** `pcp` for data that also has small noise in every entry, which then goes into neither part. */
export const stablePcp: Twin<typeof rpca.stablePcp> = twin(rpca.stablePcp);
/** Rough cameras from point tracks, from which `refineFundamentalMatrices` and `recoverCameraLocations` can start. */
export const startingCameras: Twin<typeof vision.startingCameras> = twin(vision.startingCameras);
/** Finds the background of a video from a still camera, and masks of what moves in front of it. */
export const subtractBackground: Twin<typeof vision.subtractBackground> = twin(vision.subtractBackground);
/** The singular value decomposition of a dense matrix. */
export const svd: Twin<typeof linalg.svd> = twin(linalg.svd);
/** A dictionary and sparse codes, by a penalty that all but counts the weights and so hardly shrinks them. */
export const svgDictionary: Twin<typeof features.svgDictionary> = twin(features.svgDictionary);
/** A split at a known rank with a penalty that all but counts the errors; it survives half the entries corrupt. */
export const svgLowRank: Twin<typeof rpca.svgLowRank> = twin(rpca.svgLowRank);
/** Sparse regression without the lasso's bias on large coefficients, by a penalty that all but counts them. */
export const svgRegression: Twin<typeof features.svgRegression> = twin(features.svgRegression);
/** Sparse subspace clustering with a penalty that all but counts the coefficients. */
export const svgSubspaceClustering: Twin<typeof clustering.svgSubspaceClustering> = twin(clustering.svgSubspaceClustering);
/** Singular value thresholding: completes clean data of unknown rank, matching every entry. */
export const svtComplete: Twin<typeof completion.svtComplete> = twin(completion.svtComplete);
/** Completes a tensor from a learnt covariance along each mode. It holds where whole fibres are missing. */
export const tensorNormal: Twin<typeof tensor.tensorNormal> = twin(tensor.tensorNormal);
/** Fills a table whose rows are in time order, from the rows around each gap and from its own. */
export const timeSeries: Twin<typeof completion.timeSeries> = twin(completion.timeSeries);
/** Removes gross errors from an array of low Tucker rank. */
export const torpca: Twin<typeof tensor.torpca> = twin(tensor.torpca);
/** Runs `backgroundStream` through a whole video. */
export const trackBackground: Twin<typeof vision.trackBackground> = twin(vision.trackBackground);
/** Fits a sum of rank-one tensors despite gross errors. */
export const trcpd: Twin<typeof tensor.trcpd> = twin(tensor.trcpd);
/** Multivariate trimming: PCA that leaves out a fixed share of the samples that fit worst. */
export const trimmedPca: Twin<typeof outliers.trimmedPca> = twin(outliers.trimmedPca);
/** Groups matches between two views by rigid motion, with a fundamental matrix for each. */
export const twoViewMotionSegmentation: Twin<typeof vision.twoViewMotionSegmentation> = twin(vision.twoViewMotionSegmentation);
/** A surface and its lights from as few as four pictures, by asking for rank 3 and integrability at once. */
export const uncalibratedPhotometricStereo: Twin<typeof vision.uncalibratedPhotometricStereo> = twin(vision.uncalibratedPhotometricStereo);
/** The split of `fixedRankFfp`, with a logarithmic penalty that finds the rank below a bound. */
export const unfixedRankFfp: Twin<typeof rpca.unfixedRankFfp> = twin(rpca.unfixedRankFfp);
/** `sparsePcaVb` on wavelet coefficients, which gives denoised components of signals that are smooth in pieces. */
export const waveletSparsePcaVb: Twin<typeof features.waveletSparsePcaVb> = twin(features.waveletSparsePcaVb);
