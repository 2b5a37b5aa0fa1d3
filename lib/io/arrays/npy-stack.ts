import { volume } from '../../core/tensor.js';
import { Draft } from '../atomic-write.js';
import { fileError } from '../files.js';
import { HOST_IS_BIG_ENDIAN } from './entries.js';
import { encodeNpyHeader } from './npy.js';

/** Room for any count, so that the header can be written last. */
const HEADER_BYTES = 192;

/** A .npy file that grows by one slice at a time. It appears whole, at `commit`, or not at all. */
export class NpyStack {
  private count = 0;
  private readonly slice: Float32Array | Uint8Array;

  private constructor(
    private readonly path: string,
    private readonly draft: Draft,
    private readonly shape: readonly number[],
    private readonly type: 'f4' | 'u1',
  ) {
    this.slice = new (type === 'f4' ? Float32Array : Uint8Array)(volume(shape));
  }

  static async open(path: string, shape: readonly number[], type: 'f4' | 'u1'): Promise<NpyStack> {
    return new NpyStack(path, await writingTo(path, () => Draft.open(path)), shape, type);
  }

  append(values: ArrayLike<number>): Promise<void> {
    this.slice.set(values);
    return this.writeAt(
      new Uint8Array(this.slice.buffer),
      HEADER_BYTES + this.count++ * this.slice.byteLength,
    );
  }

  async commit(): Promise<void> {
    const dtype = `${HOST_IS_BIG_ENDIAN ? '>' : '<'}${this.type}`;
    await this.writeAt(encodeNpyHeader(dtype, [this.count, ...this.shape], HEADER_BYTES), 0);
    await writingTo(this.path, () => this.draft.commit());
  }

  close(): Promise<void> {
    return this.draft.close();
  }

  private writeAt(bytes: Uint8Array, position: number): Promise<void> {
    return writingTo(this.path, async () => {
      for (let done = 0; done < bytes.length;)
        done += (await this.draft.file.write(bytes, done, bytes.length - done, position + done))
          .bytesWritten;
    });
  }
}

function writingTo<T>(path: string, write: () => Promise<T>): Promise<T> {
  return write().catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}
