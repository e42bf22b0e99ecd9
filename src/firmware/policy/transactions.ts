/** Features that shape a function's packets. */
import { PortType } from '../../registers/standard/express';
import { deviceCapabilities, deviceControl } from '../../registers/standard/express/device';
import { deviceCapabilities2, deviceControl2 } from '../../registers/standard/express/device-2';
import { isEndpoint, isIntegrated, pathTo, read, subtreeOf, giveUp, type Device } from './device';
import { FEATURES, SIZES, TIMEOUT_CODES } from './policy';
import { lacking, onEach, type Change, type Run } from './run';

/** Any function below a root port may write to any other, so they all get one size. */
export function programPayload(run: Run): void {
  for (const top of run.devices.filter(({ parent }) => !parent)) {
    const members = subtreeOf(top);
    if (members.every((each) => run.wish(each, 'mps') === undefined)) continue;
    run.decide(members, 'mps', (because) => {
      pathTo(top);
      let size = SIZES.length;
      const limit = (most: number | undefined, reason: string) => {
        if (most === undefined || most >= size) return;
        size = most;
        because(
          `${reason} ${SIZES[most]} bytes${members.length > 1 ? ', and everything below a root port must agree' : ''}`,
        );
      };
      for (const each of members) limit(run.wish(each, 'mps'), `${each.name} is to have`);
      for (const each of members) limit(read(each, deviceCapabilities.maxPayload), `${each.name} supports`);
      const shrinking = members.filter((each) => read(each, deviceControl.maxPayload) > size).reverse();
      return onEach([...shrinking, ...members], deviceControl.maxPayload, size);
    });
  }
}

function whyNoTenBitTags(device: Device): string | undefined {
  if (!read(device, deviceCapabilities2.tag10Requester)) return 'It cannot send 10-bit tags';
  if (isIntegrated(device))
    return read(device, deviceControl2.tag10Requester)
      ? undefined
      : 'No register says whether the root complex completes 10-bit tags';
  const weak = lacking(
    [...pathTo(device).slice(0, -1), ...subtreeOf(device).slice(1)],
    deviceCapabilities2.tag10Completer,
  );
  return weak && `${weak.name} does not complete 10-bit tags`;
}

function whyNoAtomics(device: Device): string | undefined {
  if (isIntegrated(device)) giveUp('no register says whether the root complex completes AtomicOps');
  const [root, ...switchPorts] = pathTo(device).slice(0, -1);
  const { atomic32, atomic64, atomic128, atomicRouting } = deviceCapabilities2;
  if (![atomic32, atomic64, atomic128].some((size) => read(root!, size)))
    return `${root!.name} does not complete AtomicOps`;
  const weak = lacking(switchPorts, atomicRouting);
  if (weak) return `${weak.name} does not route AtomicOps`;
  const blocker = switchPorts.find(
    (port) => port.type === PortType.upstreamPort && read(port, deviceControl2.atomicBlocking),
  );
  return blocker && `${blocker.name} blocks AtomicOps on their way up`;
}

export function programTransactions(run: Run): void {
  run.forEach('mrrs', (device, size) => [[device, deviceControl.maxReadRequest, size]]);
  run.forEach('relaxed-ordering', (device, wish) => [[device, deviceControl.relaxedOrdering, wish]]);
  run.forEach('no-snoop', (device, wish) => [[device, deviceControl.noSnoop, wish]]);

  run.forEach('tags', (device, wish, because) => {
    const isExtended = wish > 0 && read(device, deviceCapabilities.extendedTag) === 1;
    const obstacle = wish > 0 && !isExtended ? 'It has only 5-bit tags' : wish === 2 && whyNoTenBitTags(device);
    if (obstacle) because(obstacle);
    const changes: Change[] = [
      [device, deviceControl.extendedTag, Number(isExtended)],
      [device, deviceControl2.tag10Requester, Number(wish === 2 && !obstacle)],
    ];
    return isExtended ? changes : changes.reverse();
  });

  run.forEach('timeout', (device, wish, because) => {
    const code = TIMEOUT_CODES[FEATURES.timeout.values[wish]!];
    if (code === undefined) {
      if (read(device, deviceCapabilities2.timeoutDisable)) return [[device, deviceControl2.timeoutDisable, 1]];
      because('Its timeout cannot be disabled');
      return [];
    }
    const range = code >> 2;
    if (code === 0 || read(device, deviceCapabilities2.timeoutRanges) & (1 << range))
      return [
        [device, deviceControl2.timeout, code],
        [device, deviceControl2.timeoutDisable, 0],
      ];
    because(`It does not support range ${'ABCD'[range]}`);
    return [];
  });

  run.forEach('atomics', (device, wish, because) => {
    if (isEndpoint(device)) {
      const obstacle = wish & 1 ? whyNoAtomics(device) : undefined;
      because(obstacle ?? 'Only ports block AtomicOps');
      return [[device, deviceControl2.atomicRequester, obstacle ? 0 : wish & 1]];
    }
    const routes = read(device, deviceCapabilities2.atomicRouting);
    because(wish & 2 && !routes ? 'It does not route AtomicOps' : 'Only endpoints are made requesters');
    return routes ? [[device, deviceControl2.atomicBlocking, wish >> 1]] : [];
  });
}
