using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using TopologyDsl.Tests.Cli;
using TopologyDsl.Tests.Examples;

namespace TopologyDsl.Tests.Released;

/// <summary>Opens what version 0.1.0 stored, carries on, and demands the events that 0.1.0 then gave, in their order.</summary>
public class StoredDataTests : ToolTests
{
    [Theory]
    [InlineData(Space.PlanarMeters)]
    [InlineData(Space.Geographic)]
    public void A_snapshot_with_every_form_and_pending_edits_carries_on(Space space)
    {
        var build = Build.Topo(RecordedHistory.RulesIn(space));
        var history = new RecordedHistory(space, seed: 1);
        using var unbroken = build.Start();
        using var resumed = build.Start();
        history.Play(unbroken, rounds: 80);

        var report = resumed.Engine.Load(RecordedHistory.PathOf($"{space}.snapshot"));

        Assert.Empty(report.Changes.Concat(report.Losses));
        Assert.Equal(File.ReadLines(RecordedHistory.PathOf($"{space}.events.txt")), history.Play(resumed, rounds: 40));
    }

    /// <summary>Rules on layers that never expire order their transitions in another way, so both kinds are held.</summary>
    [Theory]
    [InlineData(Space.PlanarMeters, "")]
    [InlineData(Space.Geographic, "")]
    [InlineData(Space.PlanarMeters, ".lasting")]
    [InlineData(Space.Geographic, ".lasting")]
    public void Long_histories_give_the_same_transitions_in_the_same_order(Space space, string variant)
    {
        string rules = RecordedHistory.RulesIn(space);
        var topology = Build.Topo(variant == ".lasting" ? Regex.Replace(rules, @"expire \d+ s", "") : rules).LoadTopology();
        var digests = Enumerable
            .Range(2, 6)
            .Select(seed =>
            {
                using var world = new Driven((TopologyEngine)Activator.CreateInstance(topology)!);
                var lines = new RecordedHistory(space, seed).Play(world, rounds: 400);
                return $"{seed} {lines.Count} {Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines))))}";
            });

        Assert.Equal(File.ReadLines(RecordedHistory.PathOf($"{space}{variant}.digests.txt")), digests);
    }

    [Fact]
    public void A_snapshot_of_the_attribute_form_with_a_rule_added_at_run_time_carries_on()
    {
        using var depot = new Depot();
        depot.AddRule(new(depot.Yards, Relation.Covers, depot.Vans) { Name = "Added", Linger = TimeSpan.FromSeconds(20) });
        using var world = new Driven(depot);

        var report = depot.Load(RecordedHistory.PathOf("attributes.snapshot"));

        Assert.Empty(report.Changes.Concat(report.Losses));
        Assert.Equal(new(Speed: 7, Driver: "Åsa"), depot.Vans.GetFields(1));
        Assert.Equal(
            ["25 Added Exit yard 2 Changed", "30 Waiting Enter yard 1"],
            world.Evaluate(new() { Time = DateTimeOffset.FromUnixTimeSeconds(40) }).Select(seen => $"{seen.Time:ss} {seen}")
        );
    }

    [Fact]
    public void A_state_file_of_the_tool_carries_on()
    {
        string state = Write("state", File.ReadAllBytes(RecordedHistory.PathOf("tool-state.snapshot")));

        var result = Topo(
            "run",
            RecordedHistory.PathOf("every-form.topo"),
            "--state",
            state,
            "--feed",
            RecordedHistory.PathOf("tool-feed.jsonl")
        );

        Assert.Equal(File.ReadAllText(RecordedHistory.PathOf("tool-events.jsonl")), result.Output);
    }

    /// <summary>The folder holds a snapshot, and after it requests that had reached only the write-ahead log.</summary>
    [Fact]
    public async Task A_data_folder_of_FleetService_that_was_left_by_a_kill_carries_on()
    {
        string[] expected = File.ReadAllLines(RecordedHistory.PathOf("fleet-events.jsonl"));
        foreach (string file in Directory.GetFiles(RecordedHistory.PathOf("fleet-data-folder")))
            Write(Path.GetFileName(file), File.ReadAllBytes(file));
        using var service = new FleetProcess(PathOf(""));
        using var stream = await service.ListenAsync(after: 0);

        var repeat = await service.PostAsync("/positions", """{"positions":[]}""", key: "last");
        await service.PostAsync("/positions", """{"positions":[{"id":"a","lon":9,"lat":9,"time":"2024-01-01T01:00:00Z"}]}""");

        Assert.True(repeat.GetProperty("repeated").GetBoolean());
        Assert.Equal(expected, await FleetProcess.ReadAsync(stream, after: 0, until: expected.Length));
    }
}
