using Cluster;
using Npgsql;

namespace TopologyDsl.Tests.Cluster;

public class StorageTests
{
    [SkippableFact]
    public async Task Redis_keeps_one_history()
    {
        using var redis = new RedisServer();

        await PlayAsync(silo => silo.StoreInRedis(redis.Address));

        Assert.DoesNotContain(redis.CopyKeys().Keys, key => key.EndsWith("piece-hub-0", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task PostgreSQL_keeps_one_history()
    {
        using var postgres = new PostgresServer();
        postgres.Execute(File.ReadAllText(Repository.PathOf("examples/Cluster/postgres.sql")));
        string address = $"Host=127.0.0.1;Port={postgres.Port};Username=gis;Password={PostgresServer.Password};Database=postgres";

        await PlayAsync(silo => silo.StoreInPostgres(address));

        await using var database = NpgsqlDataSource.Create(address);
        await using var hubs = database.CreateCommand("SELECT count(*) FROM grain_records WHERE kind LIKE 'piece-hub-%'");
        Assert.InRange((long)(await hubs.ExecuteScalarAsync())!, 1, 3);
    }

    /// <summary>
    /// Two silos that know nothing of each other get the same batches at once, so only the storage's checks keep them to one history.
    /// </summary>
    private static async Task PlayAsync(Func<ISiloBuilder, ISiloBuilder> store)
    {
        var history = new ConvoyHistory(seed: 11);
        await using var left = await StartAsync();
        await using var right = await StartAsync();
        for (int step = 0; step < 80; step++)
        {
            if (step % 25 == 10)
                await left.Client<Convoy>().ReshardAsync(2 + step / 10);
            await history.StepAsync(step % 20 < 10 ? [left.Client<Convoy>()] : [left.Client<Convoy>(), right.Client<Convoy>()]);
        }

        await using var later = await StartAsync();
        await history.StepAsync(later.Client<Convoy>());
        await history.CheckAsync(later.Client<Convoy>());

        Task<TestSilo> StartAsync() =>
            TestSilo.StartAsync(silo =>
                store(TestSilo.UseFreePorts(silo)).AddTopology((Convoy world) => world.Trucks, new() { Shards = 2, BatchesPerSnapshot = 9 })
            );
    }
}
