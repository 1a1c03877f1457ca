using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

public sealed class ReloadTests : ServeTests
{
    [Fact]
    public async Task Saving_the_rules_reloads_them_and_no_request_is_lost()
    {
        using var server = Serve();
        await server.UpdateAsync(Zone("yard"));
        Write(
            "rules.topo",
            Rules.Replace("speed: number?", "route: text?, speed: number?") + "rule Fast: zones contains devices where speed > limit"
        );
        int sent = 0;

        await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(async _ =>
                {
                    for (int after = 0; after < 5; after += server.Log.Contains("reloaded") ? 1 : 0)
                        await server.UpdateAsync(Fix($"{Interlocked.Increment(ref sent)}", 1, 0.5, speed: 60));
                })
        );

        string[] expected = [.. Enumerable.Range(1, sent).SelectMany(id => new[] { $"In enter yard {id}", $"Fast enter yard {id}" })];
        Assert.Equal(expected.Order(), (await server.BriefsAsync()).Order());
    }

    [Theory]
    [InlineData("contains devices", "contains devics", "rules.topo(4,25): error TOPO002")]
    [InlineData("{ speed: number? }", "", "--allow-loss")]
    [InlineData(Rules, "", "is empty")]
    public async Task Rules_with_errors_or_with_no_place_for_the_data_leave_the_old_ones_running(string old, string saved, string says)
    {
        using var server = Serve();
        await server.UpdateAsync(Zone("yard") + Fix("a", 1, 0.5, speed: 60));

        Write("rules.topo", Rules.Replace(old, saved));
        await UntilAsync(async () => (await ErrorsAsync(server))?.Contains(says) == true && server.Log.Contains(says), "the errors");
        await server.UpdateAsync(Fix("a", 2, 5));
        Write("rules.topo", Rules);

        await UntilAsync(async () => await ErrorsAsync(server) is null, "the errors to go");
        Assert.Equal(["In enter yard a", "In exit yard a"], await server.BriefsAsync());
    }

    [Fact]
    public async Task A_start_that_would_lose_data_needs_leave()
    {
        using (var killed = Serve())
            await killed.UpdateAsync(Zone("yard") + Fix("a", 1, 0.5, speed: 60));
        Write("rules.topo", Rules.Replace("{ speed: number? }", ""));

        AssertRefused(Repository.Run(StartInfo()), "'speed'", "--allow-loss");

        using var server = Serve("--allow-loss");
        Assert.Contains("Stored data was dropped", server.Log);
        Assert.Equal(1, (await server.GetAsync("/rules/In/matches")).GetProperty("count").GetInt32());
    }

    [Fact]
    public async Task Only_what_has_changed_in_a_layer_s_file_is_applied_so_edits_outlive_a_restart()
    {
        string rows = $"id,limit,rank,wkt\nedited,1,7,\"{Square(0, 1)}\"\nchanged,2,8,\"{Square(0, 1)}\"\n";
        string layer = $"--layer=zones={Write("zones.csv", $"{rows}dropped,3,9,\"{Square(0, 1)}\"")}";
        using (var killed = Serve(layer))
            await killed.UpdateAsync(Zone("drawn") + """{"layer":"zones","id":"edited","limit":10}""");
        Write("zones.csv", rows.Replace("changed,2", "changed,20"));

        using var server = Serve(layer);
        Assert.Equal(["changed 20", "drawn 50", "edited 10"], await FieldsAsync(server, "limit"));

        // A field that the rules did not have before is filled from the file.
        Write("rules.topo", Rules.Replace("limit: number", "limit: number, rank: integer"));
        await UntilAsync(() => server.Log.Contains("reloaded"), "the reload");
        Assert.Equal(["changed 8", "drawn 0", "edited 7"], await FieldsAsync(server, "rank"));
    }

    [Theory]
    [InlineData("--devices=zones", "none named 'zones'")]
    [InlineData("--webhook=ftp://127.0.0.1/", "must begin with http")]
    [InlineData("--mqtt=http://127.0.0.1/", "mqtt://HOST")]
    [InlineData("--limit=Speed=1", "--limit takes")]
    [InlineData("--limit=Retained=0", "Retained must be positive")]
    public void A_bad_option_is_refused(string option, string says) => AssertRefused(Repository.Run(StartInfo(option)), says);

    private static async Task<string?> ErrorsAsync(ServerClient server) =>
        (await server.GetAsync("/rules")).GetProperty("errors").GetString();

    private static async Task<IEnumerable<string>> FieldsAsync(ServerClient server, string field) =>
        (await server.GetAsync("/layers/zones"))
            .GetProperty("features")
            .EnumerateArray()
            .Select(zone => $"{zone.GetProperty("id")} {zone.GetProperty("properties").GetProperty(field)}")
            .Order();
}
