/** Small byte arrays, cut from shared buffers: a buffer of its own costs an array many times what its bytes do. */
const POOL_SIZE = 64 * 1024;

let pool = new ArrayBuffer(0);
let used = 0;

/** Zeros. */
export function pooledBytes(length: number): Uint8Array {
  if (used + length > pool.byteLength) {
    pool = new ArrayBuffer(Math.max(POOL_SIZE, length));
    used = 0;
  }
  used += length;
  return new Uint8Array(pool, used - length, length);
}

/** `bytes`, and zeros after them up to `length`. */
export function pooledCopy(bytes: Uint8Array, length: number): Uint8Array {
  const copy = pooledBytes(length);
  copy.set(bytes);
  return copy;
}
