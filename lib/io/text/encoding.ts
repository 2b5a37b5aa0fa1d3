import { isAscii } from 'node:buffer';
import { CHUNK_BYTES } from '../byte-reader.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';

const UTF8_MARK = Buffer.from('\ufeff');

/** What the first bytes settle: UTF-16 by its mark or its zero bytes, UTF-8 by its mark. */
function encodingAtStart(name: string, start: Buffer): string | undefined {
  const zeros = [0, 0];
  start.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  const many = start.length / 4;
  if (!start.includes(Buffer.alloc(4)) && !start.subarray(0, 8).includes(Buffer.alloc(3))) {
    if ((start[0] === 0xff && start[1] === 0xfe) || zeros[1] > many) return 'utf-16le';
    if ((start[0] === 0xfe && start[1] === 0xff) || zeros[0] > many) return 'utf-16be';
  }
  if (start.includes(0)) {
    throw badFormat(
      name,
      'this is not text in UTF-8, UTF-16 or Windows-1252, nor a binary format that is known',
    );
  }
  return start.subarray(0, 3).equals(UTF8_MARK) ? 'utf-8' : undefined;
}

/** Text in a code page is hardly ever valid UTF-8, so a few bad bytes among good ones are damage. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = new TextDecoder().decode(bytes, { stream: bytes.length === CHUNK_BYTES });
  const damaged = text.split('\ufffd').length - 1;
  return damaged === 0 || (text.match(/[\u0080-\ufffc]/g)?.length ?? 0) > damaged;
}

async function* transcode({ name, bytes }: Source, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw badFormat(
        name,
        `this is not valid ${encoding}, or it is cut short; the option encoding (--encoding) names another`,
      );
    }
  };
  for await (const chunk of bytes.chunks()) yield decode(chunk);
  yield decode();
}

/** The text of a source as UTF-8 with no byte-order mark, in one pass. */
export class Utf8Text {
  /** Whether the source had a mark or another encoding, as files from Excel have. */
  wasMarked = false;

  constructor(private readonly source: Source) {}

  async *chunks(): AsyncGenerator<Buffer> {
    const { source } = this;
    const { name, bytes, settings } = source;
    let encoding = settings.encoding ?? encodingAtStart(name, await bytes.peek(4096));
    // ASCII reads the same in what is left to choose from, so the choice waits for another byte.
    while (encoding === undefined) {
      const ahead = await bytes.peek(CHUNK_BYTES);
      if (ahead.length === 0) return;
      const plain = isAscii(ahead) ? ahead.length : ahead.findIndex((byte) => byte > 127);
      if (plain > 0) yield await bytes.take(plain);
      else if (isMostlyUtf8(ahead)) encoding = 'utf-8';
      else {
        encoding = 'windows-1252';
        source.warn(
          'it is not UTF-8, and was read as Windows-1252; the option encoding (--encoding) names another',
        );
      }
    }
    const isUtf8 = new TextDecoder(encoding).encoding === 'utf-8';
    const hasMark = isUtf8 && (await bytes.peek(3)).equals(UTF8_MARK);
    this.wasMarked = hasMark || !isUtf8;
    if (hasMark) await bytes.take(3);
    yield* isUtf8 ? bytes.chunks() : transcode(source, encoding);
  }
}
