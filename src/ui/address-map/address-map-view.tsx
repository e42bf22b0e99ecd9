import { ChevronRight, Crosshair } from 'lucide-react';
import { useEffect, useEffectEvent } from 'react';
import type { Overview } from '../../engine/session';
import { Ask } from '../controls/ask';
import { Segments } from '../controls/segments';
import { go, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { ComparisonSummary } from './comparison';
import { MapSide, SPACES } from './map-side';
import './address-map.css';

export function AddressMapView({ overview }: { overview: Overview }) {
  const { space, zoom, reallocated } = useStore((state) => state.place);
  const hasAllocation = useStore((state) => state.hasAllocation);
  const lookup = useStore((state) => state.lookup);
  const request = { space, focus: zoom, isHalfWidth: reallocated && hasAllocation };
  const key = JSON.stringify(request);
  const map = useAnswer(key, (engine) => engine.addressMap(request));
  const after = useAnswer(reallocated && hasAllocation ? key : undefined, (engine) => engine.reallocated(request));
  const claim = useAnswer(lookup.trim() ? `${space} ${lookup}` : undefined, (engine) => engine.claim(space, lookup));

  // What claims the address may be folded away, or outside the window that is zoomed into.
  const showClaim = useEffectEvent(() => {
    if (claim?.key && map && !map.blocks.some((block) => block.key === claim.key)) go({ zoom: claim.focus }, 'replace');
  });
  const hasMap = map !== undefined;
  useEffect(() => showClaim(), [claim, hasMap]);

  const columns = Math.max(1, map?.depth ?? 0, after?.map.depth ?? 0);
  const lacksSizes =
    overview.obstacle !== undefined &&
    (reallocated || (space !== 'bus' && map !== undefined && (map.unsized > 0 || map.blocks.length === 0)));
  return (
    <>
      <div className="toolbar">
        <Segments
          label="Address space"
          options={SPACES}
          value={space}
          onChange={(next) => (useStore.setState({ lookup: '' }), go({ space: next, zoom: undefined }))}
        />
        <nav className="trail" aria-label="Zoom">
          {zoom === undefined ? (
            !after &&
            space !== 'bus' && (
              <p className="muted">
                {map?.hasInferredApertures && 'Apertures are inferred; a full dmesg gives them. '}Heights are
                logarithmic.
              </p>
            )
          ) : (
            <>
              <button onClick={() => go({ zoom: undefined })}>All</button>
              {map?.trail.map((step, index, trail) => (
                <span key={step.key}>
                  <ChevronRight size={12} />
                  <button
                    className="clip"
                    title={step.label}
                    aria-current={index === trail.length - 1}
                    onClick={() => go({ zoom: step.key })}
                  >
                    {index === trail.length - 1 ? step.label : step.address}
                  </button>
                </span>
              ))}
            </>
          )}
        </nav>
        <label className="input lookup">
          <Crosshair size={13} />
          <input
            className="mono"
            aria-label="Who claims this address?"
            placeholder={space === 'bus' ? 'Find a bus' : 'Find an address'}
            spellCheck={false}
            value={lookup}
            onChange={({ target }) => useStore.setState({ lookup: target.value })}
            onKeyDown={({ key: pressed }) =>
              pressed === 'Enter' && claim?.id && go({ selection: claim.id, section: undefined })
            }
          />
        </label>
      </div>
      {claim && (
        <p className="claim" role="status">
          {claim.message}
        </p>
      )}
      {lacksSizes && <Ask>{`${overview.obstacle}${reallocated ? ', so it cannot be reallocated' : ''}.`}</Ask>}
      {after && <ComparisonSummary comparison={after.comparison} />}
      {map && (
        <div className="maps">
          <MapSide map={map} columns={columns} title={after && 'In the input'} marked={claim?.key} />
          {after && <MapSide map={after.map} columns={columns} title="Reallocated" />}
        </div>
      )}
    </>
  );
}
