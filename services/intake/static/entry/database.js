// IndexedDB, a transaction at a time. No connection stays open, so another tab can always delete a database.

/**
 * `stores` has the options of each store, and `work` gets the stores by name.
 * Resolves once it is on disk, with the result of the request that `work` returns.
 */
export function transact(database, stores, mode, work) {
  const names = Object.keys(stores);
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(database, 1);
    opening.onupgradeneeded = () => {
      for (const name of names) opening.result.createObjectStore(name, stores[name]);
    };
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction(names, mode, { durability: "strict" });
      const request = work(Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)])));
      transaction.oncomplete = () => resolve(request?.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}
