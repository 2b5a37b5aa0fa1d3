import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sblPhotometricStereo } from '../../lib/vision/index.js';
import { bestOf, type Case } from '../case.js';
import { pythonPeer } from '../peers/external.js';
import { normalError, readScene } from '../problems/surfaces.js';

export const stereoCase: Case = {
  name: 'sblPhotometricStereo, the DiLiGenT cat, 100 rounds',
  data: 'diligent-cat',
  async prepare(folder, path) {
    for (const name of ['images', 'lights', 'normals', 'mask'])
      await copyFile(join(path, `${name}.npy`), join(folder, `${name}.npy`));
  },
  async measure(folder) {
    const scene = await readScene(folder);
    const { seconds, result } = bestOf(() =>
      sblPhotometricStereo(scene.images, scene.lights, {
        mask: scene.mask,
        tolerance: 0,
        maxIterations: 10,
      }),
    );
    return { seconds, angle: normalError(result.normals, scene) };
  },
  peers: [pythonPeer('NumPy', 'numpy', 'sbl_stereo', 15)],
  checks: ({ angle }, peer) =>
    peer
      ? [
          [
            `mean angle ${angle.toFixed(4)} against ${peer.angle.toFixed(4)}`,
            Math.abs(angle - peer.angle) < 1e-3,
          ],
        ]
      : [],
};
