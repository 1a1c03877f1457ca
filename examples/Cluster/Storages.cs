using Orleans.Storage;
using StackExchange.Redis;

namespace Cluster;

/// <summary>Orleans' own providers, set up as a topology needs them.</summary>
internal static class Storages
{
    public static ISiloBuilder StoreInRedis(this ISiloBuilder silo, string redis)
    {
        silo.AddRedisGrainStorageAsDefault(options =>
            options.Configure<Orleans.Serialization.Serializer>(
                (storage, serializer) =>
                {
                    storage.ConfigurationOptions = ConfigurationOptions.Parse(redis);
                    storage.DeleteStateOnClear = true;
                    storage.GrainStorageSerializer = new OrleansGrainStorageSerializer(serializer);
                }
            )
        );
        return silo;
    }

    /// <summary>The database needs the tables of postgres.sql.</summary>
    public static ISiloBuilder StoreInPostgres(this ISiloBuilder silo, string postgres)
    {
        silo.AddAdoNetGrainStorageAsDefault(options =>
            options.Configure<Orleans.Serialization.Serializer>(
                (storage, serializer) =>
                {
                    storage.Invariant = "Npgsql";
                    storage.ConnectionString = postgres;
                    storage.DeleteStateOnClear = true;
                    storage.GrainStorageSerializer = new OrleansGrainStorageSerializer(serializer);
                }
            )
        );
        return silo;
    }
}
