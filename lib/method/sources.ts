// The works that several files cite.

export const FENG = 'Feng (2014)';
export const KIM = 'Kim (2017)';
export const MCCOY = 'McCoy and Tropp (2011)';
export const PENG = 'Peng, Chen, Kang, Chen and Cheng (2020)';
export const VIDAL = 'Vidal et al., Generalized Principal Component Analysis, chapter 3';
export const XUE = 'Xue (2019)';
export const YAO_KWOK = 'Yao and Kwok (2018)';
export const YAO_NORT = 'Yao, Wang, Han and Kwok (2022)';
export const PARK = 'Park (2016)';
export const IKEHATA = 'Ikehata, Wipf, Matsushita and Aizawa (2012)';
export const SENGUPTA_RANK = 'Sengupta, Amir, Galun, Goldstein, Jacobs, Singer and Basri (2017)';
export const SENGUPTA_STEREO = 'Sengupta, Zhou, Forkel, Basri, Goldstein and Jacobs (2018)';
export const ZHOU = 'Zhou, Chellappa and Jacobs (2004)';
export const HU = 'Hu (2017)';
export const YAO_SDP = 'Yao, Yang, Hu and Kwok (2021)';
