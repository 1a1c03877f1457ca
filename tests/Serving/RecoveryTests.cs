using TopologyDsl.Hosting;
using TopologyDsl.Tests.Cli;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

/// <summary>A compiled program that starts after a crash with other rules than wrote its journal.</summary>
public sealed class RecoveryTests : ToolTests
{
    private const string Layers = "space geographic layer zones: polygon { limit: number } layer devices: point OPTIONS { speed: number } ";

    [Theory]
    [InlineData("", 10, 5, 11, "600 Enter, 720 Exit")]
    [InlineData("", 5, 10, 6, "300 Enter, 420 Exit")]
    [InlineData("", 10, 5, 6, "300 Enter, 420 Exit")]
    [InlineData("tracked wait 1 h", 10, 5, 11, "600 Enter, 720 Exit")]
    [InlineData("tracked wait 1 h", 5, 10, 6, "300 Enter, 420 Exit")]
    [InlineData("tracked wait 1 h", 10, 5, 6, "300 Enter, 420 Exit")]
    public void A_changed_dwell_gives_the_events_of_a_clean_stop(string options, int before, int after, int minutes, string expected)
    {
        foreach (string ending in (string[])["clean", "crash"])
        {
            using (var first = new Desk(PathOf(ending), RulesOf(options, $"rule R: zones contains devices for {before} min")))
            {
                first.Send(Zone("yard") + Fix("a", 0, 0.5) + Fix("a", 60 * minutes, 0.5));
                if (ending == "clean")
                    first.StopCleanly();
            }

            using var second = new Desk(PathOf(ending), RulesOf(options, $"rule R: zones contains devices for {after} min"));
            second.Send(Fix("a", 60 * minutes + 60, 5));
            Assert.Equal(
                expected,
                string.Join(", ", second.Events().Select(told => $"{told.Time!.Value.ToUnixTimeSeconds()} {told.Kind}"))
            );
        }
    }

    [Theory]
    [InlineData("expire 30 s")]
    [InlineData("tracked expire 30 s")]
    public void Whatever_changes_the_events_alternate_and_add_up_to_the_matches(string options)
    {
        string[] versions =
        [
            "rule R: zones contains devices rule C: zones contains at least 2 devices rule F: devices where speed > 50",
            "rule R: zones contains devices for 7 s linger 4 s rule C: zones contains at least 3 devices for 5 s rule F: "
                + "devices where speed > 20",
            "rule R: zones contains devices where speed > limit margin 9 km rule C: zones contains no devices rule F: "
                + "no zones covers devices",
            "rule R: zones contains devices swept rule C: zones contains at least 2 devices linger 9 s rule F: devices where devices in R",
        ];
        var random = new Random(7);
        int time = 0;
        for (int life = 0; life < 40; life++)
        {
            using var desk = new Desk(PathOf("data"), RulesOf(options, versions[random.Next(versions.Length)]));
            desk.Send(Zone("yard") + Zone("lot", 0.5, 2));
            for (int left = random.Next(1, 30); left > 0; left--)
            {
                string id = $"{random.Next(8)}";
                time += random.Next(1, 4);
                desk.Send(
                    random.Next(9) == 0
                        ? $$"""{"layer":"devices","id":{{id}},"time":{{time}},"remove":true}"""
                        : Fix(id, time, 3 * random.NextDouble(), random.Next(100))
                );
            }

            HashSet<string> told = [];
            foreach (var each in desk.Events())
            {
                Assert.True(
                    each.Kind == TransitionKind.Enter
                        ? told.Add($"{each.Rule} {each.Source} {each.Target}")
                        : told.Remove($"{each.Rule} {each.Source} {each.Target}"),
                    $"{life}: {each}"
                );
            }
            var matches = desk.Live.Rules.SelectMany(
                rule => rule.Matches(),
                (rule, match) => $"{rule.Rule.Name} {match.Source} {match.Target}"
            );
            Assert.Equal(told.Order(), matches.Order());
        }
    }

    [Fact]
    public void Journalled_edits_are_fitted_to_changed_layers_and_a_loss_is_refused()
    {
        using (var first = new Desk(PathOf("data"), "space geographic layer devices: point key integer { speed: integer, old: text? }"))
            first.Send("""{"layer":"devices","id":7,"x":1,"y":2,"speed":3,"old":"x"}""");
        const string Changed = "space geographic layer zones: polygon layer devices: point { name: text, speed: number }";

        Assert.Contains("'old'", Assert.Throws<SnapshotException>(() => new Desk(PathOf("data"), Changed)).Message);

        using var second = new Desk(PathOf("data"), Changed, allowLoss: true);
        var device = Assert.Single(second.Live.ReadFeatures(new("devices", [])).Features);
        Assert.Equal(["7", "", 3.0], device.Fields.Prepend(device.Key));
    }

    private static string RulesOf(string options, string rules) => Layers.Replace("OPTIONS", options) + rules;
}
