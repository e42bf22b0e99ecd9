import { MapSide } from '../address-map/map-side';
import { query } from '../query';
import { useStore } from '../store';
import { useAnswer } from '../use-answer';
import { useScenario } from './scenario';

export function BeforeAndAfter({ title }: { title: string }) {
  const [scenario, key] = useScenario();
  const { space, zoom } = useStore((state) => state.place);
  const maps = useAnswer(`${key} ${space} ${zoom}`, () =>
    query('simulation', 'maps', scenario, { space, focus: zoom, isHalfWidth: true }),
  );
  if (!maps) return null;
  const columns = Math.max(1, maps.before.depth, maps.after.depth);
  return (
    <div className="maps">
      <MapSide map={maps.before} columns={columns} title="As it is now" />
      <MapSide map={maps.after} columns={columns} title={`After ${title}`} />
    </div>
  );
}
