/** Machines of linked functions. Offsets and bits are written out from the PCI Express specification. */
import { bytesWith, dumpOf, sessionOf } from './reading';

export const [NVME, GPU] = [0x0108, 0x0300];

/** `most` and `now` are [generation, lanes]. Sizes, ASPM states and latencies are their register codes. */
function end(address, type, buses, options) {
  const { ids = 0x00011234, kind = NVME, most = [4, 4], now = most, target = most[0], slot = 1, substates } = options;
  const {
    payload = 1,
    payloadLimit = 1,
    reads = 2,
    clock = 1,
    aspm = 0,
    aspmSupport = 3,
    l1Exit = 0,
    l1Accepted = 7,
  } = options;
  const dwords = {
    0x00: ids,
    0x04: 0x00100006,
    0x08: (buses ? 0x0604 : kind) << 16,
    0x0c: buses ? 0x10000 : 0,
    0x18: buses ? (buses[1] << 16) | (buses[0] << 8) | parseInt(address, 16) : 0,
    0x34: 0x40,
    0x40: 0x00020010 | (type << 20) | (type === 4 || type === 6 ? slot << 24 : 0),
    0x44: payloadLimit | (7 << 6) | (l1Accepted << 9),
    0x48: (payload << 5) | (reads << 12),
    0x4c: most[0] | (most[1] << 4) | (aspmSupport << 10) | (l1Exit << 15),
    0x50: aspm | (clock << 6) | (now[0] << 16) | (now[1] << 20) | (1 << 28),
    0x70: target,
    // Needs 5 × 10 µs to power on, and waits `powerOn` × 10 µs.
    ...(substates !== undefined && {
      0x100: 0x0001001e,
      0x104: 0x0029001f,
      0x108: substates,
      0x10c: ((options.powerOn ?? 5) << 3) | 1,
    }),
  };
  return dumpOf(address, bytesWith(dwords, 4096));
}

export const device = (address, options = {}) => end(address, 0, undefined, options);
export const rootPort = (options = {}, last = 1) =>
  end('00:01.0', 4, [1, last], { ...options, ids: options.ids ?? 0x00021234 });
export const machineOf = async (...dumps) => (await sessionOf(dumps.join(''))).open;

/** A root port and a card of two functions. */
export const pair = (port, card) => machineOf(rootPort(port), device('01:00.0', card), device('01:00.1', card));

/** A root port, and a switch at 01:00.0 with one device below each of its ports. */
export const switched = ({ root = {}, upstream = {}, ports = {} }, ...devices) =>
  machineOf(
    rootPort(root, 2 + devices.length),
    end('01:00.0', 5, [2, 2 + devices.length], upstream),
    ...devices.flatMap((options, at) => [
      end(`02:0${at}.0`, 6, [3 + at, 3 + at], ports),
      device(`0${3 + at}:00.0`, options),
    ]),
  );
