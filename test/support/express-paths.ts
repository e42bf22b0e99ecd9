import { bytesWith, dumpOf, expressPort, sessionOf } from './reading';

/** One function with all 4 KiB known. `type` is its Device/Port Type; a conventional function has none. */
export const expressFunction = (address, type, dwords = {}) =>
  dumpOf(
    address,
    bytesWith({ 0: 0x56781234, 8: 0x02000000, ...(type === undefined ? {} : expressPort(type)), ...dwords }, 4096),
  );

export const expressBridge = (address, type, [secondary, subordinate = secondary], dwords = {}) =>
  expressFunction(address, type, {
    8: 0x06040000,
    0x0c: 0x10000,
    0x18: (subordinate << 16) | (secondary << 8),
    ...dwords,
  });

/** ACS with source validation, both redirects and upstream forwarding. */
export const ACS_OFF = { 0x100: 0x0001000d, 0x104: 0x0000001d };
export const ACS_ON = { ...ACS_OFF, 0x104: 0x001d001d };
export const GPU = { 8: 0x03020000 };

export const openOf = async (...functions) => (await sessionOf(functions.join(''))).open;

/** Root port 00:01.0, switch 01:00.0 with ports 02:00.0 and 02:01.0, and devices 03:00.0 and 04:00.0. */
export const switchedMachine = ({ root = {}, up = {}, down = {}, device = {} }, ...more) =>
  openOf(
    expressBridge('00:01.0', 4, [1, 4], root),
    expressBridge('01:00.0', 5, [2, 4], up),
    expressBridge('02:00.0', 6, [3], down),
    expressBridge('02:01.0', 6, [4], down),
    expressFunction('03:00.0', 0, device),
    expressFunction('04:00.0', 0, device),
    ...more,
  );
