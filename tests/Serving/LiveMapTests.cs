using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;
using static TopologyDsl.Tests.Serving.ServerClient;

namespace TopologyDsl.Tests.Serving;

public sealed class LiveMapTests : ServeTests
{
    private const string Markup = "<img src=x onerror=\"document.title='hacked'\">";

    [SkippableFact]
    public async Task It_shows_markup_as_text_explains_a_device_and_draws_and_edits_zones()
    {
        Write(
            "rules.topo",
            Rules.Replace("speed: number?", "speed: number?, note: text?") + "rule Fast: zones contains devices where speed > limit"
        );
        var start = StartInfo();
        start.Environment["TOPO_API_KEY"] = "sesame";
        using var server = new ServeProcess(start);
        server.Http.DefaultRequestHeaders.Add("X-Api-Key", "sesame");
        await server.UpdateAsync(
            Zone(Markup)
                + Fix(Markup, 1, 0.5, speed: 20)
                + JsonSerializer.Serialize(
                    new
                    {
                        layer = "devices",
                        id = Markup,
                        note = Markup,
                    }
                )
        );

        await VisitAsync(server, async page =>
        {
            await page.FillAsync("#login input", "sesame");
            await page.Keyboard.PressAsync("Enter");
            await Expect(page.Locator("#events li")).ToContainTextAsync([$"{Markup} · {Markup}"]);
            await Expect(page.Locator(".points")).ToHaveAttributeAsync("data-drawn", "1");

            await page.ClickAsync("#map");
            await Expect(page.Locator("#card h3")).ToHaveTextAsync(Markup);
            await Expect(page.Locator("#card dl")).ToContainTextAsync($"note{Markup}");
            await Expect(page.Locator("#card .reason")).ToContainTextAsync([$"In{Markup}matches", "devices.speed is 20"]);

            await DrawAndEditAsync(page, server);
            Write("rules.topo", $"{Rules}rule <b>");
            await Expect(page.Locator("#errors")).ToContainTextAsync("rule <b>");
            await Expect(page.Locator("img, b")).ToHaveCountAsync(0);
        });
    }

    [SkippableFact]
    public async Task It_shows_all_the_counties_and_50000_devices_and_follows_them()
    {
        Write("rules.topo", Rules.Replace("{ limit: number }", ""));
        using var server = Serve($"--layer=zones={Repository.PathOf("data/us-counties.geojson")}");
        await server.UpdateAsync(Fleet(time: 1, north: 0));

        await VisitAsync(server, async page =>
        {
            await Expect(page.Locator("#layers li")).ToHaveTextAsync(["zonesDraw3,230", "devices50,000"]);
            await Expect(page.Locator(".points")).ToHaveAttributeAsync("data-drawn", "50000");
            await page.FillAsync("#find input", "08031");
            await page.Keyboard.PressAsync("Enter");
            await Expect(page.Locator("#card h3")).ToHaveTextAsync("08031");
            await Expect(page.Locator(".points")).ToHaveAttributeAsync("data-drawn", new Regex("^[1-9][0-9]{0,2}$"));

            await server.UpdateAsync(Fleet(time: 2, north: 20));
            await Expect(page.Locator(".points")).ToHaveAttributeAsync("data-drawn", "0");
        });

        static string Fleet(int time, int north) =>
            string.Concat(
                Enumerable
                    .Range(0, 50_000)
                    .Select(id =>
                        JsonSerializer.Serialize(
                            new
                            {
                                layer = "devices",
                                id,
                                time,
                                x = -120 + id % 250 * 0.16,
                                y = 30 + north + id / 250 * 0.08,
                            }
                        )
                    )
            );
    }

    private static async Task DrawAndEditAsync(IPage page, ServerClient server)
    {
        await page.ClickAsync("#layers button");
        foreach (var (x, y) in new[] { (600, 200), (880, 200), (880, 600), (600, 600), (600, 200) })
        {
            await page.Mouse.MoveAsync(x, y);
            await page.Mouse.ClickAsync(x, y);
        }

        await page.FillAsync("#card [name=id]", "drawn/1");
        await page.FillAsync("#card [name=limit]", "slow");
        await page.ClickAsync("#card .primary");
        await Expect(page.Locator("#card .fault")).ToContainTextAsync("declared as number");
        await page.FillAsync("#card [name=limit]", "10");
        await page.ClickAsync("#card .primary");
        await Expect(page.Locator("#card h3")).ToHaveTextAsync("drawn/1");
        Assert.Equal([$"In enter drawn/1 {Markup}", $"Fast enter drawn/1 {Markup}"], await server.BriefsAsync(after: 1));

        // The corner is pulled back past the device.
        await page.ClickAsync("text=Edit shape");
        await page.Mouse.MoveAsync(880, 600);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(650, 260, new() { Steps = 5 });
        await page.Mouse.UpAsync();
        await page.ClickAsync("#card .primary");
        await Expect(page.Locator("#total")).ToHaveTextAsync("5");
        Assert.Equal([$"In exit drawn/1 {Markup}", $"Fast exit drawn/1 {Markup}"], await server.BriefsAsync(after: 3));

        page.Dialog += async (_, dialog) => await dialog.AcceptAsync();
        await page.ClickAsync("#card .danger");
        await Expect(page.Locator("#card")).ToBeHiddenAsync();
        await server.RefusalAsync(404, "GET", "/layers/zones/drawn/1");
    }

    /// <summary>The page must throw nothing, and ask no other host.</summary>
    private static async Task VisitAsync(ServerClient server, Func<IPage, Task> visit)
    {
        string? chromium = Outside.Find("chromium");
        Outside.Require(chromium is not null, "Install Chromium and put it on the PATH.");
        SetDefaultExpectTimeout(60_000);
        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        var page = await browser.NewPageAsync();
        string home = server.Http.BaseAddress!.AbsoluteUri;
        List<string> trouble = [];
        page.PageError += (_, error) => trouble.Add(error);
        page.Request += (_, request) => trouble.AddRange(request.Url.StartsWith(home, StringComparison.Ordinal) ? [] : [request.Url]);

        await page.GotoAsync(home);
        await visit(page);

        Assert.Empty(trouble);
        Assert.Equal("Rules", await page.TitleAsync());
    }
}
