import type { MouseEvent, ReactNode } from 'react';
import type { Reference } from '../../engine/naming';
import { fragmentOf, type Place } from '../place';
import { go, useStore } from '../store';

/** A link to another place in the open machine. */
export function PlaceLink({
  to,
  onFollow,
  title,
  children,
}: {
  to: Partial<Place>;
  onFollow?: () => void;
  title?: string;
  children: ReactNode;
}) {
  const follow = (event: MouseEvent) => {
    event.preventDefault();
    go(to);
    onFollow?.();
  };
  const { origin, place } = useStore.getState();
  // A link's packed machine is left out: a long list would hold hundreds of copies of it.
  return (
    <a className="mono" href={fragmentOf(origin.m ? {} : origin, { ...place, ...to })} title={title} onClick={follow}>
      {children}
    </a>
  );
}

export function FunctionLink({ to }: { to: Reference }) {
  return (
    <PlaceLink to={{ selection: to.id, section: undefined }} title={to.name}>
      {to.address}
    </PlaceLink>
  );
}
