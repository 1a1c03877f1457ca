using System.Net.NetworkInformation;
using System.Text.RegularExpressions;
using Fleet;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NetTopologySuite.IO;

namespace TopologyDsl.Tests.Cluster;

public class ExampleTests
{
    [Fact]
    public async Task With_no_configuration_it_runs_as_one_local_silo()
    {
        var builder = Host.CreateApplicationBuilder();
        builder.UseOrleans(silo => silo.AddTopology((Dispatch world) => world.Trucks));
        using var host = builder.Build();
        await host.StartAsync();

        var client = host.Services.GetRequiredService<TopologyClient<Dispatch>>();
        var harbour = new WKTReader().Read("POLYGON ((4.88 52.36, 4.92 52.36, 4.92 52.39, 4.88 52.39, 4.88 52.36))");
        var now = DateTimeOffset.UtcNow;

        var batch = client.CreateBatch(now);
        batch.Set(world => world.Zones, "harbour", harbour, new(Limit: 30));
        batch.Set(world => world.Trucks, 7, 4.90, 52.37, new(Speed: 42));
        await client.SendAsync(batch);
        var receipt = await client.SendAsync(client.CreateBatch(now.AddMinutes(1)));

        List<string> alerts = [];
        await foreach (var t in client.ReadAsync(world => world.Speeding, after: 0, receipt.Through))
            alerts.Add($"{t.Sequence}: truck {t.Target} is speeding in {t.Source}");

        await host.StopAsync();
        Assert.Equal(["1: truck 7 is speeding in harbour"], alerts);
    }

    [Fact]
    public void Every_line_of_the_samples_in_the_docs_is_run_by_these_tests()
    {
        string[] sources =
        [
            "tests/Cluster/ExampleTests.cs",
            "tests/Cluster/Topologies/Dispatch.topo",
            "examples/Cluster/Hosts.cs",
            "examples/Cluster/Storages.cs",
        ];
        var run = sources.SelectMany(source => File.ReadLines(Repository.PathOf(source))).Select(line => line.Trim()).ToHashSet();
        var blocks = Regex.Matches(
            File.ReadAllText(Repository.PathOf("docs/cluster.md")),
            "```(?:csharp|topo)\n(.*?)```",
            RegexOptions.Singleline
        );

        Assert.NotEmpty(blocks);
        Assert.All(blocks.SelectMany(block => block.Groups[1].Value.Split('\n')), line => Assert.Contains(line.Split("//")[0].Trim(), run));
    }

    [SkippableFact]
    public void Two_silos_on_Redis_give_the_storm_transitions_although_one_is_killed()
    {
        var result = RunExample("--kill-one", "--csv");

        Assert.Matches("(?s)Killed that silo.*Sent 9,332 batches", result.Error);
        Assert.Equal(File.ReadAllText(Repository.PathOf("tests/Data/storm-watch.csv")), result.Output);
        var ports = Regex
            .Match(result.Error, @"Redis is on .*:(\d+), with silos on ports (\d+) (\d+)")
            .Groups.Values.Skip(1)
            .Select(port => port.Value);
        Assert.Equal(
            3,
            ports.Except(IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Select(listener => $"{listener.Port}")).Count()
        );
    }

    [SkippableFact]
    public void The_bus_day_over_HTTP_gives_the_events_of_one_engine_although_a_silo_is_lost_and_the_shards_double()
    {
        var result = RunExample("--buses");

        Assert.Contains("Killed that silo", result.Error);
        Assert.Matches(@"(?s)Bunched: [1-9].*All [\d,]{6} are those of one engine. The cluster ends with 8 shards", result.Output);
    }

    private static ProcessResult RunExample(params string[] options)
    {
        Outside.Require(Outside.Find("redis-server") is not null, "Install redis-server.");
        var start = Repository.Dotnet([Repository.PathOf("examples/Cluster/run.sh"), .. options]);
        start.FileName = "bash";
        start.Environment["CLUSTER_PROGRAM"] = Repository.Program("Cluster");
        var result = Repository.Run(start);
        Assert.True(result.ExitCode == 0, result.Error);
        return result;
    }
}
