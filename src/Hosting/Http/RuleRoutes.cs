using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace TopologyDsl.Hosting;

/// <summary>The routes that tell of the rules and their matches.</summary>
internal sealed class RuleRoutes(IBackend backend, ServerOptions options)
{
    private const int UsualPage = 1000;
    private const int LongestPage = 10_000;

    /// <summary>What is wrong with the rule file as it was last saved, while older rules run on.</summary>
    public string? Errors { get; set; }

    public async Task ListAsync(HttpContext context)
    {
        var status = await backend.GetStatusAsync();
        var schema = status.Schema;
        long sequence = await backend.GetLastSequenceAsync();
        await context.Response.WriteJsonAsync(json =>
        {
            json.WriteString("topology", schema.Name);
            json.WriteString("space", schema.Space.Keyword());
            json.WriteValue("time", status.Time);
            json.WriteNumber("sequence", sequence);
            json.WriteString("errors", Errors);
            json.WriteString("devices", schema.FindDevices(options.Devices)?.Name);
            json.WriteFields("params", schema.Parameters, status.Parameters);
            json.WriteObjects("layers", schema.Layers, layer => WriteLayer(json, layer, status.Layers[layer.Number]));
            json.WriteObjects("rules", schema.Rules.Zip(status.Matches), each => WriteRule(json, each.First, each.Second));
        });
    }

    /// <summary>In the order of their ids as text, so that a page follows the one before whatever has changed between them.</summary>
    public async Task GetMatchesAsync(HttpContext context)
    {
        var request = context.Request;
        int limit = (int)(Answers.Number(request.Parameter("limit"), "limit", least: 1, LongestPage) ?? UsualPage);
        string? after = request.Parameter("after");
        var matches = await backend.ReadMatchesAsync(NameOf(request), request.Parameter("source"), request.Parameter("target"));
        var page = matches
            .Select(match => (Match: match, Place: PlaceOf(match)))
            .Where(each => string.CompareOrdinal(each.Place, after) > 0)
            .OrderBy(each => each.Place, StringComparer.Ordinal)
            .Take(limit + 1)
            .ToList();
        await context.Response.WriteJsonAsync(json =>
        {
            json.WriteNumber("count", matches.Length);
            json.WriteObjects("matches", page.Take(limit), each =>
            {
                json.WriteValue("source", each.Match.Source);
                if (each.Match.Target is { } target)
                    json.WriteValue("target", target);
            });
            json.WriteString("next", page.Count > limit ? NextPage(request, page[limit - 1].Place) : null);
        });
    }

    public async Task WhyAsync(HttpContext context)
    {
        var request = context.Request;
        string source = request.Parameter("source") ?? throw new RequestRefusedException("Give the source's id, as ?source=.");
        var explanation = await backend.WhyAsync(NameOf(request), source, request.Parameter("target"));
        await context.Response.WriteJsonAsync(json =>
        {
            json.WriteBoolean("matches", explanation.IsMatch);
            json.WriteObjects("clauses", explanation.Clauses, clause =>
            {
                json.WriteString("clause", clause.Clause);
                json.WriteBoolean("holds", clause.Holds);
                json.WriteString("detail", clause.Detail);
            });
        });
    }

    private static string NameOf(HttpRequest request) => (string)request.RouteValues["name"]!;

    /// <summary>With the source's spaces escaped, no two matches have one place.</summary>
    private static string PlaceOf(UntypedMatch match) =>
        $"{Uri.EscapeDataString(LayerSchema.TextOf(match.Source))} {LayerSchema.TextOf(match.Target)}";

    private static string NextPage(HttpRequest request, string after) =>
        request.PathBase + request.Path + QueryString.Create(request.Query.Where(each => each.Key != "after")).Add("after", after);

    private static void WriteLayer(Utf8JsonWriter json, LayerSchema layer, LayerStatus status)
    {
        json.WriteString("name", layer.Name);
        json.WriteString("shape", layer.Shape.Keyword());
        json.WriteBoolean("tracked", layer.IsTracked);
        json.WriteBoolean("derived", layer.IsDerived);
        json.WriteNumber("count", status.Count);
        json.WriteString("version", LayerSchema.TextOf(status.Version));
        json.WriteObjects("fields", layer.Fields, field =>
        {
            json.WriteString("name", field.Name);
            json.WriteString("type", JsonValues.NameOf(field.Type));
            json.WriteBoolean("optional", field.IsOptional);
        });
    }

    private static void WriteRule(Utf8JsonWriter json, RuleSchema rule, long matches)
    {
        json.WriteString("name", rule.Name);
        json.WriteString("text", rule.Text);
        json.WriteBoolean("forbidden", rule.IsForbidden);
        json.WriteString("source", rule.Source.Number < 0 ? null : rule.Source.Name);
        json.WriteString("target", rule.Target?.Name);
        json.WriteNumber("matches", matches);
    }
}
