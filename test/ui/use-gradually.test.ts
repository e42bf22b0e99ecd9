// @vitest-environment jsdom
import { act, renderHook } from '@testing-library/react';
import { afterEach, expect, test, vi } from 'vitest';
import { useGradually } from '../../src/ui/use-gradually';

afterEach(() => vi.useRealTimers());

test('adds a few keys a frame in order, keeps those still wanted, and then rests', () => {
  vi.useFakeTimers();
  const { result, rerender } = renderHook((wanted) => useGradually(wanted, 2), { initialProps: [...'abcde'] });
  const afterFrame = () => (act(() => void vi.advanceTimersToNextFrame()), [...result.current].join(''));
  expect([...result.current].join('')).toBe('ab');
  expect([afterFrame(), afterFrame()]).toEqual(['abcd', 'abcde']);
  rerender([...'xyze']);
  expect([afterFrame(), afterFrame()]).toEqual(['exy', 'xyez']);
  expect(vi.getTimerCount()).toBe(0);
});
