/** The package's block decoder, which unlike its entry point needs nothing of Node's. */
declare module 'unbzip2-stream/lib/bzip2.js' {
  type Bits = (count: number | null) => number;
  const bzip2: {
    /** Gives the block size, in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Gives the stream's checksum so far, or null at its end. */
    decompress(
      bits: Bits,
      put: (byte: number) => void,
      work: Int32Array,
      size: number,
      checksum: number,
    ): number | null;
  };
  export default bzip2;
}
