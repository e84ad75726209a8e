import { fileURLToPath } from 'node:url';
import { realSurroundings, startGateway } from '../api/gateway.ts';
import { type Flags, loadSettings } from '../config/settings.ts';
import { stopOnSignals } from './stop-on-signals.ts';

/** Resolves once the gateway is listening. It then runs until SIGINT or SIGTERM. */
export async function serve({ role, ...options }: Flags & { role?: string }): Promise<void> {
  const settings = await loadSettings({ ...options, instanceRole: role }, process.env);
  // A log on a full disk loses lines, and must not take the gateway with it.
  process.stderr.on('error', () => {});
  const surroundings = realSurroundings(settings);
  const gateway = await startGateway(settings, surroundings);
  stopOnSignals(gateway, settings.shutdown, surroundings.log);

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
