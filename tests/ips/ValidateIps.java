import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.support.ConceptValidationOptions;
import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.context.support.ValidationSupportContext;
import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import ca.uhn.fhir.validation.SingleValidationMessage;
import ca.uhn.fhir.validation.ValidationOptions;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.PrePopulatedValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.utilities.http.ManagedWebAccess;
import org.hl7.fhir.utilities.npm.NpmPackage;

/** The program behind scripts/validate-ips. Its first argument is the folder of FHIR packages. */
final class ValidateIps {
    private static final String PROFILE = "http://hl7.org/fhir/uv/ips/StructureDefinition/Bundle-uv-ips";
    private static final Pattern ENTRY = Pattern.compile("Bundle\\.entry\\[(\\d+)]");
    private static final Pattern TRIED = Pattern.compile("matching against profile (http[^|, \\]]+)");

    private record Finding(boolean isError, String location, String text) {}

    public static void main(String[] arguments) throws IOException {
        var files = new ArrayList<>(List.of(arguments));
        var validator = validator(Path.of(files.remove(0)));
        boolean showsWarnings = files.removeIf("--warnings"::equals);
        boolean isStrict = files.removeIf("--strict"::equals);
        boolean hasFailed = false;
        for (var file : files) {
            Set<Finding> findings;
            try {
                findings = check(validator, Files.readString(Path.of(file)), isStrict);
            } catch (IOException | JsonParseException | DataFormatException error) {
                findings = Set.of(new Finding(true, "cannot be read", error.toString()));
            }
            for (var one : findings) {
                if (one.isError || showsWarnings) {
                    var level = one.isError ? "error" : "warning";
                    System.out.println(String.join(": ", file, level, one.location, one.text).replace('\n', ' '));
                }
            }
            long errors = findings.stream().filter(Finding::isError).count();
            System.out.println(file + ": " + errors + " errors, " + (findings.size() - errors) + " warnings");
            hasFailed |= errors > 0;
        }
        System.exit(hasFailed ? 1 : 0);
    }

    private static FhirValidator validator(Path packages) throws IOException {
        ManagedWebAccess.setAccessPolicy(ManagedWebAccess.WebAccessPolicy.PROHIBITED);
        var context = FhirContext.forR4();
        var guides = new PrePopulatedValidationSupport(context);
        try (var archives = Files.newDirectoryStream(packages, "*.tgz")) {
            for (var archive : archives) {
                var guide = NpmPackage.fromPackage(Files.newInputStream(archive));
                for (var name : guide.listResources("StructureDefinition", "ValueSet", "CodeSystem")) {
                    guides.addResource(context.newJsonParser().parseResource(guide.load(name)));
                }
            }
        }
        // R4 only prefers the common languages, and allows any. HAPI would refuse the guide's own fr-LU.
        var common = new CommonCodeSystemsTerminologyService(context) {
            @Override
            public CodeValidationResult validateCode(ValidationSupportContext support, ConceptValidationOptions options,
                    String system, String code, String display, String valueSet) {
                var allowed = LANGUAGES_VALUESET_URL.equals(valueSet) ? ALL_LANGUAGES_VALUESET_URL : valueSet;
                return super.validateCode(support, options, system, code, display, allowed);
            }
        };
        var chain = new ValidationSupportChain(guides, new DefaultProfileValidationSupport(context), common,
                new InMemoryTerminologyServerValidationSupport(context));
        return context.newValidator().registerValidatorModule(new FhirInstanceValidator(chain));
    }

    /**
     * The profile's slices are open, so an entry that breaks its own profile only matches no slice, and HAPI does not
     * say why. Such an entry is made to claim that profile, and a second run gives the reasons.
     */
    private static Set<Finding> check(FhirValidator validator, String text, boolean isStrict) {
        var bundle = JsonParser.parseString(text);
        var findings = new LinkedHashSet<Finding>();
        boolean needsReasons = false;
        for (var message : messages(validator, text)) {
            var location = message.getLocationString();
            var entry = ENTRY.matcher(String.valueOf(location));
            var tried = TRIED.matcher(String.valueOf(message.getSliceMessages())).results()
                    .map(match -> match.group(1)).distinct().toList();
            if (message.getSeverity() != ResultSeverityEnum.INFORMATION) {
                findings.add(finding(isError(message), message));
            } else if ("Bundle_BUNDLE_Entry_NotFound".equals(message.getMessageId())) {
                findings.add(finding(isStrict && !message.getMessage().endsWith(".url)"), message));
            } else if (entry.matches() && !tried.isEmpty()) {
                var names = tried.stream().map(url -> url.replaceAll(".*/", "")).toList();
                findings.add(new Finding(isStrict, location, "Does not conform to " + String.join(" or ", names)));
                if (tried.size() == 1) {
                    var entries = bundle.getAsJsonObject().getAsJsonArray("entry");
                    claim(entries.get(Integer.parseInt(entry.group(1))).getAsJsonObject(), tried.get(0));
                    needsReasons = true;
                }
            }
        }
        if (needsReasons) {
            boolean hasFailed = findings.stream().anyMatch(Finding::isError);
            for (var message : messages(validator, bundle.toString())) {
                if (isError(message)) {
                    findings.add(finding(hasFailed, message));
                }
            }
        }
        return findings;
    }

    private static void claim(JsonObject entry, String profile) {
        var profiles = new JsonArray();
        profiles.add(profile);
        var meta = new JsonObject();
        meta.add("profile", profiles);
        entry.getAsJsonObject("resource").add("meta", meta);
    }

    private static List<SingleValidationMessage> messages(FhirValidator validator, String text) {
        return validator.validateWithResult(text, new ValidationOptions().addProfile(PROFILE)).getMessages();
    }

    private static boolean isError(SingleValidationMessage message) {
        return message.getSeverity().compareTo(ResultSeverityEnum.ERROR) >= 0;
    }

    private static Finding finding(boolean isError, SingleValidationMessage message) {
        return new Finding(isError, message.getLocationString(), message.getMessage());
    }
}
