using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace TopologyDsl.Tests.Cli;

public class ReportTests : ToolTests
{
    private const string Markup = "</script><img src=x onerror=\"document.title='hacked'\">{{data}}";

    [SkippableFact]
    public async Task The_report_works_offline_with_all_the_counties_and_shows_markup_as_text()
    {
        string? chromium = Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "chromium"))
            .FirstOrDefault(File.Exists);
        Outside.Require(chromium is not null, "Install Chromium and put it on the PATH.");
        string rules = Write(
            "<b>.topo",
            "space geographic layer counties: polygon layer airports: point rule In: counties contains airports rule Lost: "
                + "no counties covers airports"
        );
        string airports = Write(
            "a.csv",
            $"{File.ReadAllText(Repository.PathOf("data/us-airports.csv"))}\"{Markup.Replace("\"", "\"\"")}\",x,-105,39.7\n"
        );
        int count = Lines(
            Topo(
                "run",
                rules,
                "--layer",
                $"counties={Repository.PathOf("data/us-counties.geojson")}",
                "--layer",
                $"airports={airports}",
                "--report",
                PathOf("r.html")
            )
        ).Length;

        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        var page = await browser.NewPageAsync(new() { Offline = true });
        List<string> trouble = [];
        page.PageError += (_, error) => trouble.Add(error);
        page.Request += (_, request) => trouble.AddRange(request.IsNavigationRequest ? [] : [request.Url]);
        await page.GotoAsync(new Uri(PathOf("r.html")).AbsoluteUri);
        await Expect(page.Locator("#total")).ToHaveTextAsync(FormattableString.Invariant($"{count:N0} transitions"));
        await Expect(page.Locator("#layers")).ToContainTextAsync("counties3,230");

        await page.FillAsync("#filter", "onerror");
        await Expect(page.Locator("#results li")).ToContainTextAsync([Markup]);
        await page.ClickAsync("#results button");
        await Expect(page.Locator("#map"))
            .ToHaveAttributeAsync("data-view", new System.Text.RegularExpressions.Regex(@"^(-105|255) 39\.7 "));
        await page.HoverAsync("#map");
        await Expect(page.Locator("#tip")).ToContainTextAsync($"counties: 08031\nairports: {Markup}");

        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(700, 300);
        await Expect(page.Locator("#map"))
            .Not.ToHaveAttributeAsync("data-view", new System.Text.RegularExpressions.Regex(@"^(-105|255) 39\.7 "));
        await page.Mouse.UpAsync();
        await page.ClickAsync("#rules button");
        await Expect(page.Locator("#shown")).ToHaveTextAsync("0 shown");
        Assert.Equal("<b>.topo", await page.TitleAsync());
        Assert.Empty(trouble);
    }
}
