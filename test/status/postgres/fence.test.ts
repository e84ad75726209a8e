import { randomBytes, randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { receive } from '../../../src/status/receive.ts';
import { behindFence } from '../../../src/status/sealing/fence.ts';
import { rekey } from '../../../src/status/sealing/rekey.ts';
import { openKeyring, sealStore } from '../../../src/status/sealing/unlock.ts';
import { openStore } from '../../../src/status/store.ts';
import { arrival } from '../../support/arrival.ts';
import { postgres } from '../../support/postgres.ts';
import { faultOf } from '../../support/production.ts';
import { pdf } from '../../support/requests.ts';
import { cleanUp, onCleanUp, temporaryFolder } from '../../support/temporary.ts';

const [OLD, NEW] = [randomBytes(32), randomBytes(32)];

/** Gives a function that starts an instance with some keys, each time on the same store. */
function installation() {
  const places = { databaseUrl: postgres().database(), documentsUrl: `file://${temporaryFolder()}` };
  return async (...keys: Buffer[]) => {
    const onDisk = await openStore(temporaryFolder(), randomUUID, places);
    onCleanUp(onDisk.close);
    const keyring = await openKeyring(onDisk, keys);
    const store = sealStore(onDisk, keyring);
    return { onDisk, keyring, submit: async () => receive(store, await arrival([pdf()])) };
  };
}

describe('an instance that a change of keys has missed', () => {
  afterEach(cleanUp);

  for (const [name, keys] of [
    ['the old key', [OLD]],
    ['no key', []],
  ] as const) {
    it(`stores nothing with ${name} after a rekey`, async () => {
      const start = installation();
      const missed = await start(...keys);
      await missed.submit();
      const { onDisk, keyring, submit } = await start(NEW, ...keys);
      expect(await missed.submit()).to.include({ outcome: 'stored' });

      await rekey(onDisk, keyring);
      const fault = await faultOf(missed.submit());
      expect(fault).to.include({ code: 'ENCRYPTION_KEY_UNAVAILABLE' });
      expect(fault.message).to.include(keyring.current.id);
      expect(await submit()).to.include({ outcome: 'stored' });
    });
  }

  it('stores nothing in clear where all is taken to be sealed', async () => {
    const start = installation();
    const missed = await start();
    await start(NEW);
    expect(await faultOf(missed.submit())).to.include({ code: 'ENCRYPTION_KEY_UNAVAILABLE' });
  });

  it('stores nothing while a rekey runs', async () => {
    const start = installation();
    const [missed, { onDisk }] = [await start(OLD), await start(NEW, OLD)];
    const fault = await behindFence(onDisk.database, () => faultOf(missed.submit()));
    expect(fault.message).to.include('is running');
    expect(await missed.submit()).to.include({ outcome: 'stored' });
  });
});
