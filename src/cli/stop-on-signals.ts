import type { Gateway } from '../api/gateway.ts';
import type { Settings } from '../config/settings.ts';
import type { Log } from '../delivery/log.ts';

/** How long the store has to close, after calls and jobs have had their grace. */
const CLOSING_SECONDS = 10;

/** On SIGINT or SIGTERM, stops the gateway and sees to it that the process ends. */
export function stopOnSignals(gateway: Gateway, { noticeSeconds, graceSeconds }: Settings['shutdown'], log: Log): void {
  function giveUp(fault: unknown): void {
    log.error({ fault }, 'not stopped cleanly');
    process.exit(1);
  }

  /** A silent database, bucket or share could hold the process for minutes. To leave is as safe as to crash. */
  function breakAway(): void {
    log.error('stop overdue');
    // An exit would wait for a thread that a share has hung.
    process.kill(process.pid, 'SIGKILL');
    // A container's first process cannot kill itself.
    process.exit(1);
  }

  function stop(): void {
    setTimeout(breakAway, (noticeSeconds + 2 * graceSeconds + CLOSING_SECONDS) * 1000).unref();
    gateway.stop().catch(giveUp);
  }
  // Not `once`: under npm, one Ctrl-C arrives twice, and the second must not cut the first short.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);
}
