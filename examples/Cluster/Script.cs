using System.Diagnostics;

namespace Cluster;

/// <summary>What passes between run.sh and the client.</summary>
internal static class Script
{
    public static string[] SiloUrls => WordsOf("SILO_URLS");

    /// <summary>The sequencer's is the first, if it has one of its own.</summary>
    public static Process[] Silos => ProcessesOf("SILO_PIDS");

    public static Process[] Redis => ProcessesOf("REDIS_PID");

    /// <summary>run.sh takes this line as its cue, and kills the silo whose loss hurts most.</summary>
    public static async Task TellPlacementAsync(IGrainFactory grains)
    {
        var all = await grains.GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics();
        var silo = all.First(grain => grain.GrainId.Type == GrainType.Create("topologydsl.sequencer")).SiloAddress;
        var engines = all.Where(grain => grain.GrainId.Type == GrainType.Create("topologydsl.shard") && grain.SiloAddress.Equals(silo));

        // The hub is such a grain too, with the number -1.
        int shards = engines.Count(grain => grain.GrainId.GetIntegerKey(out _) >= 0);
        Console.Error.WriteLine($"Halfway. The sequencer and {shards} of the shards are on port {silo.Endpoint.Port}");
    }

    private static string[] WordsOf(string variable) =>
        (Environment.GetEnvironmentVariable(variable) ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static Process[] ProcessesOf(string variable) =>
        Array.ConvertAll(WordsOf(variable), id => Process.GetProcessById(int.Parse(id, null)));
}
