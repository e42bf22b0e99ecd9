import { describe, expect, test } from 'vitest';
import { check } from '../../../../src/engine/checks/check';
import { findingsOf, tryFix } from '../../../support/findings';
import { device, GPU, machineOf, pair, switched } from '../../../support/links';
import { bridge, endpoint, opened, root } from '../../../support/machines';
import { fixture } from '../../../support/reading';

const severities = async (machine, rule) => findingsOf(await machine, rule).map(({ severity }) => severity);

describe('link-speed-degraded', () => {
  const rule = 'link-speed-degraded';
  const slow = { now: [1, 4] };
  test('one warning for a card, mended by raising the target speed', async () => {
    const open = await pair({ ...slow, target: 1 }, slow);
    expect(await severities(open, rule)).toEqual(['warning']);
    expect(findingsOf(open, rule)[0].cost).toContain('1.0 GB/s each way instead of 7.9 GB/s');
    expect(await tryFix(open, rule)).toEqual({ isVerified: true });
  });
  test('a port faster than its device is no fault', async () => {
    expect(await severities(pair(slow, { most: [1, 4] }), rule)).toEqual([]);
  });
  test('an idle GPU and a Thunderbolt tunnel are notes', async () => {
    expect(await severities(pair(slow, { ...slow, kind: GPU }), rule)).toEqual(['note']);
    expect(await severities(pair({ ...slow, ids: 0x9a238086 }, slow), rule)).toEqual(['note']);
  });
  test('a lone device is unanswered', async () => {
    const open = await machineOf(device('01:00.0', slow));
    expect(await severities(open, rule)).toEqual([]);
    expect([...check(open).unanswered.keys()].map(({ id }) => id)).toContain(rule);
    expect(await severities(open, 'link-limited-by-port')).toEqual(['note']);
  });
});

describe('link-width-degraded', () => {
  const rule = 'link-width-degraded';
  const narrow = { now: [4, 2] };
  test('lost lanes are a warning', async () => {
    expect(await severities(pair(narrow, narrow), rule)).toEqual(['warning']);
  });
  test.each([
    [4, 1],
    [16, 0],
  ])(
    'a bridge that only looks like a port counts as one if its width, %i, is that of the bridge below',
    (width, found) => {
      const stating = (fn, now) => {
        fn.config.forget(0x04, 0x08);
        fn.config.forget(0x34, 0x100);
        fn.facts.link = { speed: 8, maxSpeed: 8, width: now, maxWidth: 16 };
        return fn;
      };
      const below = stating(bridge('00.0', [endpoint('00.0')], { buses: [2, 2] }), 4);
      const open = opened(root([stating(bridge('01.0', [below], { buses: [1, 2] }), width)]));
      expect(findingsOf(open, rule)).toHaveLength(found);
    },
  );
  test('a narrow port is not lost lanes', async () => {
    expect(await severities(pair({ most: [4, 2] }, narrow), rule)).toEqual([]);
  });
  test('a gigabit NIC with room to spare is a note, and a 10-gigabit one is not', async () => {
    const nic = (ids) => pair({ now: [2, 2] }, { most: [2, 4], now: [2, 2], kind: 0x0200, ids });
    expect(await severities(nic(0x165714e4), rule)).toEqual(['note']);
    expect(await severities(nic(0x15288086), rule)).toEqual(['warning']);
  });
  test('a link inside a GPU is a note', async () => {
    const amd = { ...narrow, ids: 0x14791002 };
    expect(await severities(switched({ ports: amd }, { ...amd, kind: GPU }), rule)).toEqual(['note']);
  });
});

describe('link-limited-by-port', () => {
  const rule = 'link-limited-by-port';
  test('too few lanes are a warning, and an older generation a note', async () => {
    expect(await severities(pair({ most: [4, 1] }, { now: [4, 1] }), rule)).toEqual(['warning']);
    expect(await severities(pair({ most: [3, 4] }, { now: [3, 4] }), rule)).toEqual(['note']);
  });
  test('is quiet under a faster port, or one that QEMU made up', async () => {
    expect(await severities(pair({ most: [5, 16], now: [4, 4] }, {}), rule)).toEqual([]);
    expect(await severities(pair({ most: [1, 1], ids: 0x000c1b36 }, {}), rule)).toEqual([]);
  });
});

describe('uplink-oversubscribed', () => {
  const rule = 'uplink-oversubscribed';
  test('sharing is a note, and starving one device a warning', async () => {
    expect(await severities(switched({}, {}, {}), rule)).toEqual(['note']);
    const thin = { most: [4, 1] };
    expect(await severities(switched({ root: thin, upstream: thin }, {}), rule)).toEqual(['warning']);
  });
  test('is quiet when the devices just fit', async () => {
    const wide = { most: [4, 8] };
    expect(await severities(switched({ root: wide, upstream: wide }, {}, {}), rule)).toEqual([]);
  });
});

test('QEMU’s links raise nothing', async () => {
  const { findings } = check(await machineOf(fixture('q35-expanders/lspci-nnvvvxxxx.txt')));
  expect(findings.filter(({ rule }) => /link|mps|aspm|clock|l1ss/.test(rule.id))).toEqual([]);
});
