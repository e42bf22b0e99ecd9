/** LTR and PTM, which work only if every hop from the root has them on. */
import { l1SubstatesControl1 } from '../../registers/extended/l1-substates';
import { ptmCapabilities, ptmControl } from '../../registers/extended/ptm';
import { PortType } from '../../registers/standard/express';
import { deviceCapabilities2, deviceControl2 } from '../../registers/standard/express/device-2';
import { isEndpoint, isIntegrated, pathTo, read, subtreeOf, type Device } from './device';
import { lacking, onEach, type Change, type Run } from './run';

export function enableLtr(run: Run): void {
  run.forEach('ltr', (device, wish, because) => {
    if (!wish || !read(device, deviceCapabilities2.ltr)) return [];
    const path = pathTo(device);
    const weak = lacking(path, deviceCapabilities2.ltr);
    const stop = weak ?? path.find((hop) => run.wish(hop, 'ltr') === 0);
    if (stop) because(`${stop.name} ${weak ? 'does not support LTR' : 'is to have LTR off'}`);
    else run.explain(path.slice(0, -1), 'ltr', `${device.name} needs it on the whole path`);
    return stop ? [] : onEach(path, deviceControl2.ltr, 1);
  });
}

/** Runs after the substates are set, since ASPM L1.2 depends on LTR. */
export function disableLtr(run: Run): void {
  run.forEach('ltr', (device, wish, because) => {
    if (wish) return [];
    const users = subtreeOf(device).filter((each) => read(each, deviceControl2.ltr));
    const sleeper = users.find((each) => read(each, l1SubstatesControl1.aspmL12));
    if (sleeper) because(`${sleeper.name} has ASPM L1.2 on, which needs LTR`);
    else run.explain(users, 'ltr', `${device.name} is to have LTR off`);
    return sleeper ? [] : onEach(users.reverse(), deviceControl2.ltr, 0);
  });
}

/** A switch's upstream port speaks for its downstream ports. */
const takesPartInPtm = ({ type }: Device) => type !== PortType.downstreamPort;

export function programPtm(run: Run): void {
  run.forEach('ptm', (device, wish, because) => {
    if (!takesPartInPtm(device) || !hasPtm(device)) return [];
    if (!wish) {
      const users = subtreeOf(device).filter((each) => takesPartInPtm(each) && hasPtm(each));
      run.explain(users, 'ptm', `${device.name} is to have PTM off`);
      return onEach(users.reverse(), ptmControl.enable, 0);
    }
    const path = pathTo(device).filter(takesPartInPtm);
    const canBeRoot = (hop: Device) => read(hop, ptmCapabilities.root) === 1;
    const chosen = path.findLastIndex((hop) => run.wish(hop, 'ptm') === 2 && canBeRoot(hop));
    const cut = path.findLastIndex(
      (hop) => hop !== device && (run.wish(hop, 'ptm') === 0 || !read(hop, ptmCapabilities.responder)),
    );
    const first = chosen > cut ? chosen : path.findIndex((hop, at) => at > cut && canBeRoot(hop));
    if (first < 0 && isIntegrated(device)) {
      because('No register says whether the root complex gives PTM time');
      return [];
    }
    if (first < 0) {
      because(cut < 0 ? 'Nothing on its path can be the PTM root' : `${path[cut]!.name} does not answer PTM requests`);
      return [];
    }
    const chain = path.slice(first);
    because(chain.length === 1 ? 'Nothing above it gives the time, so it is the root' : 'It cannot be the PTM root');
    run.explain(chain.slice(0, -1), 'ptm', `${device.name} takes its time through it`);
    const periods = chain.slice(0, -1).map((hop) => read(hop, ptmCapabilities.granularity));
    const granularity = periods.includes(0) ? 0 : Math.max(0, ...periods);
    return chain.flatMap((hop, at): Change[] => [
      ...onEach(canBeRoot(hop) ? [hop] : [], ptmControl.root, Number(at === 0)),
      ...onEach(isEndpoint(hop) ? [hop] : [], ptmControl.granularity, granularity),
      [hop, ptmControl.enable, 1],
    ]);
  });
}

export const hasPtm = (device: Device) =>
  read(device, ptmCapabilities.requester) + read(device, ptmCapabilities.responder) > 0;
