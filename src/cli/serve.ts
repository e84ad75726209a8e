import { fileURLToPath } from 'node:url';
import { realSurroundings, startGateway } from '../api/gateway.ts';
import { type Flags, loadSettings } from '../config/settings.ts';

/** How long the store has to close, after calls and jobs have had their grace. */
const CLOSING_SECONDS = 10;

/** Resolves once the gateway is listening. It then runs until SIGINT or SIGTERM. */
export async function serve({ role, ...options }: Flags & { role?: string }): Promise<void> {
  const settings = await loadSettings({ ...options, instanceRole: role }, process.env);
  // A log on a full disk loses lines, and must not take the gateway with it.
  process.stderr.on('error', () => {});
  const surroundings = realSurroundings(settings);
  const gateway = await startGateway(settings, surroundings);

  function giveUp(fault: unknown): void {
    surroundings.log.error({ fault }, 'not stopped cleanly');
    process.exit(1);
  }
  function stop(): void {
    const { noticeSeconds, graceSeconds } = settings.shutdown;
    const overdue = Object.assign(new Error('The stop took too long'), { code: 'STOP_OVERDUE' });
    // A silent database, bucket or share could hold the process for minutes. To leave is as safe as to crash.
    setTimeout(giveUp, (noticeSeconds + 2 * graceSeconds + CLOSING_SECONDS) * 1000, overdue).unref();
    gateway.stop().catch(giveUp);
  }
  // Not `once`: under npm, one Ctrl-C arrives twice, and the second must not cut the first short.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);

  process.stdout.write(`listening on ${gateway.url}\n${settings.sandbox ? `\n${sampleUpload(gateway.url)}\n` : ''}`);
}

/** One command for a POSIX shell, which fetches its own token and works from any folder. */
function sampleUpload(url: string): string {
  const token = `curl -s -u sandbox:sandbox -d grant_type=client_credentials '${url}/apip/auth/v2/token' | cut -d'"' -f4`;
  return [
    `curl -s '${url}/medicalnetwork/attachments/submission/v1/uploads'`,
    `-H "Authorization: Bearer $(${token})"`,
    samplePart('request', 'unsolicited.json'),
    samplePart('files', 'operative-note.pdf'),
  ].join(' \\\n  ');
}

function samplePart(name: string, sample: string): string {
  const path = fileURLToPath(new URL(`../../samples/${sample}`, import.meta.url));
  // curl reads a comma or semicolon in a bare path as its own syntax.
  const file = /[,;"]/.test(path) ? JSON.stringify(path) : path;
  return `-F '${`${name}=@${file}`.replaceAll("'", "'\\''")}'`;
}
