import type { Experiment } from './experiment.js';
import { experiments as clusteringFrontDoors } from './clustering-front-doors.js';
import { experiments as fengGrouping } from './feng2014-grouping.js';
import { experiments as feng2014 } from './feng2014-online-robust.js';
import { experiments as fengOutliers } from './feng2014-outliers.js';
import { experiments as frontDoor } from './front-door.js';
import { experiments as gimenez2019 } from './gimenez2019-kernel-completion.js';
import { experiments as fengPooling } from './feng2014-pooling.js';
import { experiments as hu2017 } from './hu2017-sparse-features.js';
import { experiments as ikehata2012 } from './ikehata2012-sparse-stereo.js';
import { experiments as kimClustering } from './kim2017-clustering.js';
import { experiments as kimFeatures } from './kim2017-features.js';
import { experiments as kim2017 } from './kim2017-robust-subspace.js';
import { experiments as mccoy2011 } from './mccoy2011-mdr-lld.js';
import { experiments as oh2016 } from './oh2016-pseudo-bayes-rpca.js';
import { experiments as ornhag2020 } from './ornhag2020-bilinear-varpro.js';
import { experiments as papamakarios2014 } from './papamakarios2014-gsrpca.js';
import { experiments as parkClustering } from './park2016-clustering.js';
import { experiments as park2016 } from './park2016-nonconvex.js';
import { experiments as parkRanking } from './park2016-ranking.js';
import { experiments as peng2020 } from './peng2020-ffp.js';
import { experiments as sengupta2017 } from './sengupta2017-fundamental-rank.js';
import { experiments as sengupta2018 } from './sengupta2018-uncalibrated-stereo.js';
import { experiments as tensorFrontDoor } from './tensor-front-door.js';
import { experiments as vidal } from './vidal-gpca.js';
import { experiments as vidalOutliers } from './vidal-gpca-outliers.js';
import { experiments as vidalRpca } from './vidal-gpca-rpca.js';
import { completionExperiments, operatorExperiments } from './vision-operators.js';
import { experiments as wang2021 } from './wang2021-nnfn.js';
import { experiments as xue2019 } from './xue2019-side-information.js';
import { experiments as xueTensors } from './xue2019-tensors.js';
import { experiments as aisImpute } from './yao2018-ais-impute.js';
import { experiments as rmfnl } from './yao2018-rmfnl.js';
import { experiments as latentTensors } from './yao2018-tensors.js';
import { experiments as nort } from './yao2022-nort.js';
import { experiments as robustSdp } from './yao2021-robust-sdp.js';
import { experiments as zhou2004 } from './zhou2004-face-illumination.js';

export const PAPERS: Readonly<Record<string, readonly Experiment[]>> = {
  'Yao and Kwok (2018), AIS-Impute': [...aisImpute, ...latentTensors],
  'Yao, Wang, Han and Kwok (2022)': nort,
  'Vidal et al., Generalized PCA, chapter 3': [...vidal, ...vidalRpca, ...vidalOutliers],
  'Wang, Yao and Kwok (2021)': wang2021,
  'Yao and Kwok (2018), RMFNL': rmfnl,
  'Valtonen Örnhag, Olsson and Heyden (2020)': [...ornhag2020, ...operatorExperiments],
  'Park (2016)': [...park2016, ...parkClustering, ...parkRanking],
  'Giménez-Febrer, Pagès-Zamora and Giannakis (2019)': gimenez2019,
  'Peng et al. (2020)': peng2020,
  'Oh, Wipf, Matsushita and Kweon (2016)': oh2016,
  'Papamakarios, Panagakis and Zafeiriou (2014)': papamakarios2014,
  'Xue (2019)': [...xue2019, ...xueTensors, ...completionExperiments],
  'Feng (2014)': [...feng2014, ...fengOutliers, ...fengGrouping, ...fengPooling],
  'McCoy and Tropp (2011)': mccoy2011,
  'Kim (2017)': [...kim2017, ...kimClustering, ...kimFeatures],
  'Yao, Yang, Hu and Kwok (2021)': robustSdp,
  'Hu (2017)': hu2017,
  'Ikehata et al. (2012)': ikehata2012,
  'Sengupta et al. (2018), uncalibrated stereo': sengupta2018,
  'Zhou, Chellappa and Jacobs (2004)': zhou2004,
  'Sengupta et al. (2017), fundamental matrices': sengupta2017,
  'The front doors': [...frontDoor, ...tensorFrontDoor, ...clusteringFrontDoors],
};
